/** Keys from labels, and signatures that are the same on every run: RFC 6979 for ECDSA, RFC 8032 for Ed25519. */
import { createHash, createPublicKey } from 'node:crypto';
import { ed25519 } from '@noble/curves/ed25519';
import { p256, p384, p521 } from '@noble/curves/nist';
import { secp256k1 } from '@noble/curves/secp256k1';
import { base64url, cbor, cborMap, hex, multibase, sha256 } from './encoding.mjs';

const CURVES = {
  ES256: { curve: p256, crv: 'P-256', hash: 'sha256', codec: [0x80, 0x24] },
  ES384: { curve: p384, crv: 'P-384', hash: 'sha384', codec: [0x81, 0x24] },
  ES512: { curve: p521, crv: 'P-521', hash: 'sha512', codec: [0x82, 0x24] },
  ES256K: { curve: secp256k1, crv: 'secp256k1', hash: 'sha256', codec: [0xe7, 0x01] },
};

function edwardsKey(seed) {
  const point = ed25519.getPublicKey(seed);
  return {
    members: { kty: 'OKP', crv: 'Ed25519', x: base64url(point) },
    multicodec: Buffer.from([0xed, 0x01, ...point]),
    sign: (data) => Buffer.from(ed25519.sign(Buffer.from(data), seed)),
  };
}

function ecdsaKey(seed, { curve, crv, hash, codec }) {
  const secret = BigInt(`0x${hex(seed)}`);
  const point = curve.getPublicKey(secret, false).subarray(1);
  const [x, y] = [point.subarray(0, point.length / 2), point.subarray(point.length / 2)].map(base64url);
  const signDigest = (digest, form) => {
    const low = curve.sign(digest, secret, { lowS: true });
    const signature = form === 'high-s' ? new curve.Signature(low.r, curve.CURVE.n - low.s) : low;
    return Buffer.from(form === 'der' ? signature.toDERRawBytes() : signature.toCompactRawBytes());
  };
  return {
    members: { kty: 'EC', crv, x, y },
    multicodec: Buffer.from([...codec, ...curve.getPublicKey(secret, true)]),
    signDigest,
    /** `form` is 'der' or 'high-s'; without it, r‖s with the lower s. */
    sign: (data, form) => signDigest(createHash(hash).update(data).digest(), form),
  };
}

export function testKey(alg, kid, label = kid) {
  const seed = sha256(`attestary corpus ${alg} ${label}`);
  const key = alg === 'EdDSA' ? edwardsKey(seed) : ecdsaKey(seed, CURVES[alg]);
  const spki = (format) => createPublicKey({ key: key.members, format: 'jwk' }).export({ type: 'spki', format });
  return { ...key, alg, kid, jwk: { ...key.members, kid }, multikey: multibase(key.multicodec), spki };
}

/** Another key under the same id. */
export const impostorOf = ({ alg, kid }) => testKey(alg, kid, `impostor of ${kid}`);

const segment = (part) => base64url(typeof part === 'string' ? part : JSON.stringify(part));

export function signJws(claims, key, header = {}, form = undefined) {
  const signingInput = `${segment({ alg: key.alg, kid: key.kid, ...header })}.${segment(claims)}`;
  return `${signingInput}.${base64url(key.sign(signingInput, form))}`;
}

export const signingInputOf = (token) => token.slice(0, token.lastIndexOf('.'));

/** The token with other claims under the old signature. */
export const withClaims = (token, claims) => token.replace(/\..*\./, `.${segment(claims)}.`);

/** A tagged COSE_Sign1 with ES256, and the Sig_structure that it signs (RFC 9052 section 4.4). */
export function signCose(key, headers, payload, { unprotected = cborMap(), detached = false } = {}) {
  const signedHeaders = cbor(cborMap([1, -7], ...headers));
  const signingInput = cbor(['Signature1', signedHeaders, Buffer.alloc(0), payload]);
  const message = cbor([signedHeaders, unprotected, detached ? null : payload, key.sign(signingInput)]);
  return { bytes: Buffer.concat([Buffer.of(0xd2), message]), signingInput };
}
