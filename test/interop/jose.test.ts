import { secp256k1 } from '@noble/curves/secp256k1';
import { sha256 } from '@noble/hashes/sha256';
import { jwtVerify, SignJWT } from 'jose';
import { expect, it } from 'vitest';
import { signEntry } from '../../src/exports/bundle.js';
import { verify } from '../../src/exports/index.js';
import { signJws } from '../../src/exports/jws.js';
import { bundleOf, testIssuer } from '../support/bundle.js';
import { keyPair } from '../support/keys.js';

const rsa = keyPair('RS256');
const claims = { sub: 'agent-7', name: 'Zoë' };
const joseToken = (alg, key) =>
  new SignJWT(claims).setProtectedHeader({ alg, kid: 'key-1' }).setIssuedAt().setExpirationTime('5m').sign(key);

it.each(['ES256', 'ES384', 'ES512', 'EdDSA', 'RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'])(
  '%s goes both ways with jose',
  async (alg) => {
    const { privateKey, publicKey, jwk } = /^[RP]S/.test(alg) ? rsa : keyPair(alg);
    expect(await verify(await joseToken(alg, privateKey), { keys: { keys: [jwk] } })).toMatchObject({
      valid: true,
      claims,
    });
    expect((await jwtVerify(signJws(claims, { key: privateKey, alg }), publicKey)).payload).toEqual(claims);
  },
);

it('ES256K, which jose lacks, goes both ways with noble', async () => {
  const { privateKey, jwk } = keyPair('ES256K');
  const secret = Buffer.from(privateKey.export({ format: 'jwk' }).d, 'base64url');
  const [, input, ours] = /^(.*)\.(.*)$/.exec(signJws(claims, { key: privateKey }));
  const hash = sha256(Buffer.from(input));
  expect(secp256k1.verify(Buffer.from(ours, 'base64url'), hash, secp256k1.getPublicKey(secret), { lowS: false })).toBe(
    true,
  );
  const theirs = Buffer.from(secp256k1.sign(hash, secret).toCompactRawBytes()).toString('base64url');
  expect((await verify(`${input}.${theirs}`, { keys: { keys: [jwk] } })).claims).toEqual(claims);
});

it.each([
  ['ES256', 'ES256'],
  ['EdDSA', 'EdDSA'],
  ['EdDSA', 'Ed25519'],
])('a bundle entry of %s, named %s, goes both ways with jose', async (alg, name) => {
  const { pair, record, options, jws } = testIssuer({ alg });
  const theirs = jws({}, { sig: await joseToken(name, pair.privateKey) });
  expect((await verify(bundleOf(theirs), { ...options, now: undefined })).attestations[0].claims).toMatchObject(claims);
  const ours = signEntry(claims, {
    issuer: record.issuer,
    type: 'kyc',
    key: pair.privateKey,
    kid: 'k',
    ttlSeconds: 60,
  });
  const checks = { issuer: record.issuer, maxTokenAge: 60, requiredClaims: ['exp'] };
  expect((await jwtVerify(ours.sig, pair.publicKey, checks)).payload).toMatchObject(claims);
});
