/** Bundles signed with node:crypto alone, so that the tests do not lean on the library's own signer. */
import { createHash, sign } from 'node:crypto';
import { keyPair } from './keys.js';

export const NOW = Date.parse('2026-06-01T12:00:00Z');
export const MINUTE = 60_000;
export const WALLET = '0xd8dA6BF26964aF9D7eEd9e03E53415D37aA96045';

export const iso = (offsetMs = 0) => new Date(NOW + offsetMs).toISOString();
export const seconds = (offsetMs = 0) => (NOW + offsetMs) / 1000;
export const bundleOf = (...attestations) => ({ v: 1, attestations, expired: [] });

export function signText(text, { alg, privateKey }, dsaEncoding = 'ieee-p1363') {
  return sign(alg === 'EdDSA' ? null : 'sha256', Buffer.from(text), { key: privateKey, dsaEncoding });
}

export function signToken(claims, pair, header = {}) {
  const encode = (part) => Buffer.from(typeof part === 'string' ? part : JSON.stringify(part)).toString('base64url');
  const input = `${encode({ alg: pair.alg, kid: pair.kid, ...header })}.${encode(claims)}`;
  return `${input}.${signText(input, pair).toString('base64url')}`;
}

/** An issuer with one key. `options` trust it, offline; `raw` and `jws` make its entries. */
export function testIssuer({
  issuer = 'https://issuer.example',
  type = 'kyc',
  alg = 'ES256',
  kid = 'key-1',
  jwks = `${issuer}/.well-known/jwks.json`,
  pair = keyPair(alg, kid),
  ...terms
} = {}) {
  const wrapper = { issuer, type, kid, alg, jwks };
  const record = { issuer, jwks, types: [type], ...terms };
  const documents = { [jwks]: { keys: [{ ...pair.jwk, kid }] } };
  return {
    pair,
    record,
    documents,
    options: { issuers: [record], documents, offline: true, now: NOW },
    raw: (signed, changes = {}, text = JSON.stringify(signed)) => ({
      ...wrapper,
      signed,
      sig: signText(text, pair).toString('base64'),
      ...changes,
    }),
    jws: (claims, changes = {}, header = {}) => ({
      ...wrapper,
      signed: null,
      sig: signToken(claims, { ...pair, kid }, header),
      ...changes,
    }),
  };
}

/** A stand-in for InsumerAPI, with its name and URL and a key of the test's own. */
export const insumerIssuer = (kid = 'insumer-attest-v1', pair = undefined) =>
  testIssuer({
    issuer: 'https://api.insumermodel.com',
    jwks: 'https://insumermodel.com/.well-known/jwks.json',
    type: 'wallet_state',
    kid,
    pair,
  });

export function sortedJson(value) {
  if (Array.isArray(value)) return `[${value.map(sortedJson)}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const members = Object.keys(value).sort();
  return `{${members.map((name) => `${JSON.stringify(name)}:${sortedJson(value[name])}`)}}`;
}

export const hashOf = (text) => `0x${createHash('sha256').update(text).digest('hex')}`;

export const conditionResult = (evaluatedCondition) => ({
  met: true,
  evaluatedCondition,
  conditionHash: hashOf(sortedJson(evaluatedCondition)),
});
