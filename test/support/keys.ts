import { createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';

const CURVES = { ES256: 'P-256', ES384: 'P-384', ES512: 'P-521', ES256K: 'secp256k1' };

// Keys pass through PEM because Node 20 can deadlock when it exports a freshly generated KeyObject as a JWK.
const PEM = {
  publicKeyEncoding: { type: 'spki', format: 'pem' },
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
};

function generate(alg, modulusLength) {
  if (alg === 'EdDSA') return generateKeyPairSync('ed25519', PEM);
  if (CURVES[alg]) return generateKeyPairSync('ec', { namedCurve: CURVES[alg], ...PEM });
  return generateKeyPairSync('rsa', { modulusLength, ...PEM });
}

/** A fresh key pair for an algorithm, in each form that the library takes. */
export function keyPair(alg = 'ES256', kid = 'key-1', modulusLength = 2048) {
  const generated = generate(alg, modulusLength);
  const publicKey = createPublicKey(generated.publicKey);
  const jwk = { ...publicKey.export({ format: 'jwk' }), kid };
  return { alg, kid, publicKey, privateKey: createPrivateKey(generated.privateKey), pem: generated.publicKey, jwk };
}
