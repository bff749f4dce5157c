/** Keys, claims and the baseline that the token and bundle benchmarks share. */
import { createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';

const PEM = {
  publicKeyEncoding: { type: 'spki', format: 'pem' },
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
};

export function signerFor(alg) {
  const pair =
    alg === 'EdDSA' ? generateKeyPairSync('ed25519', PEM) : generateKeyPairSync('ec', { namedCurve: 'P-256', ...PEM });
  const publicKey = createPublicKey(pair.publicKey);
  const jwk = { ...publicKey.export({ format: 'jwk' }), kid: 'key-1' };
  return { alg, privateKey: createPrivateKey(pair.privateKey), publicKey, pem: pair.publicKey, jwk };
}

export function claimsFor(index) {
  const iat = Math.floor(Date.now() / 1000);
  return {
    sub: `0x${String(index).padStart(40, '0')}`,
    jti: `id-${index}`,
    score: 87,
    tier: 'gold',
    iat,
    exp: iat + 1800,
  };
}

/** The arguments of crypto.verify for a token, decoded ahead: the baseline pays for the signature and nothing else. */
export function bareCheck(token, alg, key) {
  const dot = token.lastIndexOf('.');
  const [data, signature] = [Buffer.from(token.slice(0, dot)), Buffer.from(token.slice(dot + 1), 'base64url')];
  return [alg === 'EdDSA' ? null : 'sha256', data, { key, dsaEncoding: 'ieee-p1363' }, signature];
}

/** With the algorithms of the specification's four types. */
export function fourIssuers() {
  return ['ES256', 'EdDSA', 'ES256', 'ES256'].map((alg, index) => {
    const issuer = `https://issuer-${index}.example`;
    return { ...signerFor(alg), issuer, type: `type_${index}`, jwks: `${issuer}/.well-known/jwks.json` };
  });
}
