import { gzipSync } from 'node:zlib';
import { createDidDocument, signCredential, toDidKey } from '../../src/exports/credential.js';
import { keyPair } from './keys.js';

export const CONTEXT_V2 = 'https://www.w3.org/ns/credentials/v2';
export const AGENT = 'ans://v1.0.0.agent.example.com';

/**
 * An issuer with a fresh key: a did:key, or the `did` given. `trust` is the options under which verify() believes it,
 * without the network. `issue(members, options)` signs a credential about AGENT, with these members in place of its own.
 */
export function credentialIssuer({ did = undefined, alg = 'EdDSA' } = {}) {
  const pair = keyPair(alg);
  const id = did ?? toDidKey(pair.publicKey);
  const verificationMethod = did ? `${did}#key-1` : `${id}#${id.slice('did:key:'.length)}`;
  const document = did && createDidDocument(did, { 'key-1': pair.publicKey });
  const documents = did ? { [did]: document } : {};
  const signer = { key: pair.privateKey, verificationMethod };
  const issue = (members = {}, options = {}) =>
    signCredential({ issuer: id, credentialSubject: { id: AGENT }, ...members }, { ...signer, ...options });
  const trust = { credentialIssuers: [id], documents, offline: true };
  return { ...pair, did: id, verificationMethod, document, documents, signer, issue, trust };
}

export function statusEntry(url, index, statusPurpose = 'revocation') {
  return { type: 'BitstringStatusListEntry', statusPurpose, statusListIndex: String(index), statusListCredential: url };
}

/** The members of a status list credential in which the entries `set` are 1, for `issue`. */
export function statusList(url, set = [], { statusPurpose = 'revocation', bytes = 16_384 } = {}) {
  const bits = Buffer.alloc(bytes);
  for (const index of set) bits[index >> 3] |= 0x80 >> (index & 7);
  const encodedList = `u${gzipSync(bits).toString('base64url')}`;
  return {
    id: url,
    type: ['VerifiableCredential', 'BitstringStatusListCredential'],
    credentialSubject: { id: `${url}#list`, type: 'BitstringStatusList', statusPurpose, encodedList },
  };
}
