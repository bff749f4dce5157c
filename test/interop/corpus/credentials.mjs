/** Issuers of credentials, by Data Integrity 1.0 and its JCS cryptosuites. */
import { createHash } from 'node:crypto';
import { ANS_NAME, DAY, iso } from './case.mjs';
import { hex, jcs, multibase } from './encoding.mjs';
import { testKey } from './signing.mjs';

export const CONTEXT = 'https://www.w3.org/ns/credentials/v2';

/** What a cryptosuite signs: the hash of the proof's options, then that of the document. */
export function hashData(canonicalProof, canonicalDocument, { alg }) {
  const hash = (text) =>
    createHash(alg === 'ES384' ? 'sha384' : 'sha256')
      .update(text)
      .digest();
  return Buffer.concat([hash(canonicalProof), hash(canonicalDocument)]);
}

export function stepsOf({ proof: { proofValue: _, ...options }, ...document }, key) {
  const [canonicalProof, canonicalDocument] = [jcs(options), jcs(document)];
  return { canonicalProof, canonicalDocument, signingInputHex: hex(hashData(canonicalProof, canonicalDocument, key)) };
}

/** An issuer under `did`, or under the did:key of its key. */
export function credentialIssuer(label, alg = 'EdDSA', did = undefined) {
  const key = testKey(alg, label);
  const id = did ?? `did:key:${key.multikey}`;
  const method = `${id}#${did ? 'key-1' : key.multikey}`;
  const document = {
    id,
    verificationMethod: [{ id: method, type: 'Multikey', controller: id, publicKeyMultibase: key.multikey }],
    assertionMethod: [method],
  };
  const unsigned = ({ type = 'SecurityAudit', ...members } = {}) => ({
    '@context': [CONTEXT],
    type: ['VerifiableCredential', type],
    issuer: id,
    validFrom: iso(-DAY),
    credentialSubject: { id: ANS_NAME, passed: true },
    ...members,
  });
  const prove = (credential, changes = {}) => {
    const options = {
      '@context': credential['@context'],
      type: 'DataIntegrityProof',
      cryptosuite: alg === 'EdDSA' ? 'eddsa-jcs-2022' : 'ecdsa-jcs-2019',
      created: iso(-DAY),
      verificationMethod: method,
      proofPurpose: 'assertionMethod',
      ...changes,
    };
    return { ...options, proofValue: multibase(key.sign(hashData(jcs(options), jcs(credential), key))) };
  };
  const issue = (members, changes) => ({ ...unsigned(members), proof: prove(unsigned(members), changes) });
  const options = { credentialIssuers: [id], ...(did && { documents: { [did]: document } }) };
  return { key, did: id, method, document, unsigned, prove, issue, options };
}
