import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { verify } from '../../src/exports/index.js';
import { bundleOf, insumerIssuer, iso, MINUTE, seconds, sortedJson, testIssuer, WALLET } from '../support/bundle.js';

const RUNS = { seed: 8785, numRuns: 1500 };
const DAY = 24 * 60 * MINUTE;

const kyc = testIssuer({ alg: 'EdDSA', ttlSeconds: 3600 });
const insumer = insumerIssuer('insumer-attest-v2');
const sender = testIssuer({ issuer: 'https://sender.example', type: 'wallet_state', kid: 'insumer-attest-v2' });
const options = {
  ...kyc.options,
  issuers: [kyc.record, insumer.record],
  documents: { ...kyc.documents, ...insumer.documents, ...sender.documents },
  subject: WALLET,
};
const policy = { require: { wallet_state: ({ pass }) => pass === true } };

const claims = { id: 'A', sub: WALLET, pass: true, detail: { n: 1, list: [1, 2] }, attestedAt: iso() };
const forms = (issuer, signed) => [issuer.raw(signed), issuer.raw(signed, {}, sortedJson(signed)), issuer.jws(signed)];

const honest = [...forms(insumer, claims), ...forms(kyc, claims)];
const refused = [
  ...forms(insumer, { ...claims, pass: false }),
  ...forms(insumer, { ...claims, sub: 'someone else' }),
  ...forms(insumer, { id: 'A', pass: true, attestedAt: iso() }),
  ...forms(insumer, { ...claims, attestedAt: iso(-365 * DAY) }),
  ...forms(insumer, { ...claims, exp: seconds(-1000) }),
  ...forms(kyc, claims),
  ...forms(sender, claims),
];

/** Values that a sender would try: those of every other entry, and anything at all. */
const tempting = [...honest, ...refused].flatMap(({ sig: _, ...wrapper }) => Object.values(wrapper));
const value = fc.oneof(
  fc.constantFrom(...tempting, ...Object.values(claims), iso(DAY), seconds(DAY), undefined),
  fc.jsonValue({ maxDepth: 2 }),
);
const wrapperField = fc.constantFrom(
  'issuer',
  'type',
  'kid',
  'alg',
  'jwks',
  'signed',
  'expiry',
  'claims',
  'status',
  'sub',
);
const claimField = fc.constantFrom(...Object.keys(claims), 'exp', 'wallet', 'expiresAt', 'v', 'extra');

function changeClaim(entry, name, to) {
  if (entry.signed) return { ...entry, signed: { ...entry.signed, [name]: to } };
  const [header, payload, signature] = entry.sig.split('.');
  const changed = JSON.stringify({ ...JSON.parse(Buffer.from(payload, 'base64url')), [name]: to });
  return { ...entry, sig: [header, Buffer.from(changed).toString('base64url'), signature].join('.') };
}

const change = fc.oneof(
  fc.array(fc.tuple(wrapperField, value), { minLength: 1, maxLength: 4 }).map((changes) => (entry) => ({
    ...entry,
    ...Object.fromEntries(changes),
  })),
  fc.tuple(claimField, value).map(
    ([name, to]) =>
      (entry) =>
        changeClaim(entry, name, to),
  ),
);

describe('a change to the wrapper or to one signed field', () => {
  it('never makes a refused bundle valid', async () => {
    const staysRefused = async (entry, apply, asText) => {
      const bundle = bundleOf(apply(entry));
      const result = await verify(asText ? JSON.stringify(bundle) : bundle, { ...options, ...policy });
      expect(result.valid).toBe(false);
      expect(result.errors.map(({ code }) => code)).not.toContain('internal_error');
    };
    await fc.assert(fc.asyncProperty(fc.constantFrom(...refused), change, fc.boolean(), staysRefused), RUNS);
  });

  it('never alters the claims that are returned', async () => {
    const outcomes = { verified: 0, failed: 0, expired: 0 };
    const keepsClaims = async (entry, apply) => {
      const [result] = (await verify(bundleOf(apply(entry)), options)).attestations;
      outcomes[result.status]++;
      expect(result.claims).toEqual(result.status === 'verified' ? claims : undefined);
    };
    await fc.assert(fc.asyncProperty(fc.constantFrom(...honest), change, keepsClaims), RUNS);
    expect(Math.min(outcomes.verified, outcomes.failed)).toBeGreaterThan(50);
  });
});
