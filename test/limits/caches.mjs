/**
 * Input that differs on every call. A case fills its cache with the first `fill` calls, and then reports how much more
 * memory is held after `count` others. Needs `--expose-gc`.
 */
import { createHash } from 'node:crypto';
import { createVerifier } from 'attestary';
import { verifyProof } from 'attestary/credential';
import { bundle, credential, entry, ISSUER, JWKS, jwk, MIB, token, trust } from './inputs.mjs';

const BASE58 = '123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz';

const { now, issuers } = trust;
const fetch = async () => Response.json({ keys: [jwk] });
const claims = { iss: ISSUER, iat: now / 1000, exp: now / 1000 + 60 };
const strangers = createVerifier({ now, fetch, allowUnknownIssuers: true });
const padding = (index, length) => `${index}`.padEnd(length, 'a');

async function heldMiB() {
  // What one collection finds dead outside the heap is freed later, and counts as held until then.
  for (let round = 0; round < 3; round++) {
    await new Promise(setImmediate);
    globalThis.gc();
  }
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / MIB;
}

const growth = (fill, call) => (count) => async () => {
  let last;
  for (let index = 0; index < fill; index++) await call(index);
  const before = await heldMiB();
  for (let index = 0; index < count; index++) last = await call(fill + index);
  const { valid, errors, attestations } = JSON.parse(
    JSON.stringify(last, (name, value) => (name === 'issuer' ? undefined : value)),
  );
  last = undefined;
  return { valid, errors, attestations, grownMiB: (await heldMiB()) - before };
};

function withDidKey(index, fragment) {
  let number = BigInt(`0xed01${createHash('sha256').update(`${index}`).digest('hex')}`);
  let digits = '';
  for (; number > 0n; number /= 58n) digits = BASE58[number % 58n] + digits;
  const verificationMethod = `did:key:z${digits}#${fragment ?? `z${digits}`}`;
  return verifyProof({ ...credential, proof: { ...credential.proof, verificationMethod } }, { now, offline: true });
}

const fromStranger = (index, path = '') => {
  const issuer = `https://issuer-${index}.example`;
  return strangers.verify(bundle([entry({ issuer, jwks: `${issuer}/jwks.json${path}` })]));
};

const pinned = createVerifier({ now, fetch, issuers });
const remembering = createVerifier({ now, keys: trust.documents[JWKS], as: 'jws', signatureCache: true });
const once = createVerifier({ ...trust, replay: true });

export default {
  kids: growth(100, (index) => pinned.verify(bundle([entry({ kid: padding(index, 2000) })]))),
  URLs: growth(100, (index) => fromStranger(index, `?${padding(index, 1000)}`)),
  'did:key identifiers': growth(1100, (index) => withDidKey(index)),
  'good signatures': growth(10_100, (index) => remembering.verify(token({ ...claims, jti: `${index}` }))),
  'replay ids': growth(100, (index) => {
    const at = claims.iat + index;
    const sig = token({ iat: at, exp: at + 60, jti: padding(index, 2000) });
    return once.verify(bundle([entry({ signed: null, sig })]), { now: at * 1000 });
  }),
  'keys cut from long DID URLs': growth(1, (index) => withDidKey(index, padding(index, MIB))),
  'long URLs': growth(1, (index) => fromStranger(index, `?${padding(index, MIB)}`)),
  'URLs that fail, in long bundles': growth(1, (index) => {
    const issuer = `https://issuer-${index}.example`;
    const input = bundle([entry({ issuer, jwks: `${issuer}/jwks.json`, signed: { a: padding(index, MIB) } })]);
    return strangers.verify(JSON.stringify(input), { fetch: down });
  }),
};

async function down() {
  throw new Error('The host is down');
}
