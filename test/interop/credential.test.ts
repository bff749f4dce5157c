import { createCredential, createList } from '@digitalbazaar/vc-bitstring-status-list';
import { jwtVerify, SignJWT } from 'jose';
import { describe, expect, it } from 'vitest';
import { signCredential, signEvaluation } from '../../src/exports/credential.js';
import { verify } from '../../src/exports/index.js';
import { AGENT, credentialIssuer, statusEntry, statusList } from '../support/credential.js';
import { codes } from '../support/problems.js';
import { CONTEXTS, peerIssuer, peerVerifier, UNDEFINED_TERMS, V2 } from './credential-peer.mjs';

const LIST = 'https://auditor.example/status/1';
const offline = { documents: CONTEXTS, offline: true };
const audit = {
  '@context': [V2, UNDEFINED_TERMS],
  id: 'urn:example:audit:1',
  type: ['VerifiableCredential', 'SecurityAudit'],
  validFrom: '2020-01-01T00:00:00Z',
  validUntil: '2099-01-01T00:00:00Z',
  credentialSubject: {
    id: AGENT,
    passed: true,
    score: 91.5,
    note: 'Größe "10"\n\u{1f512}',
    findings: [{ severity: 'low', count: 2 }, { severity: 'none' }],
  },
};
const altered = (signed) => ({ ...signed, credentialSubject: { ...signed.credentialSubject, score: 100 } });

async function errorsOf(signed, did, documents = {}) {
  const options = { credentialIssuers: [did], documents: { ...CONTEXTS, ...documents }, offline: true };
  return codes((await verify(signed, options)).errors);
}

describe.each([
  ['eddsa-jcs-2022', 'EdDSA', undefined],
  ['ecdsa-jcs-2019', 'ES256', 'P-256'],
  ['ecdsa-jcs-2019', 'ES384', 'P-384'],
  ['eddsa-rdfc-2022', 'EdDSA', undefined],
  ['ecdsa-rdfc-2019', 'ES256', 'P-256'],
  ['ecdsa-rdfc-2019', 'ES384', 'P-384'],
  ['Ed25519Signature2020', 'EdDSA', undefined],
])('%s with %s and Digital Bazaar', (cryptosuite, alg, curve) => {
  const ours = credentialIssuer({ alg });
  const issue = (members) => ours.issue(members, { cryptosuite, ...offline });

  it('theirs verifies here', async () => {
    const peer = await peerIssuer(cryptosuite, curve);
    const signed = await peer.issue(audit);
    expect(await errorsOf(signed, peer.did)).toEqual([]);
    expect(await errorsOf(altered(signed), peer.did)).toEqual(['signature_invalid']);
  });

  it('ours verifies there', async () => {
    const signed = await issue(audit);
    const check = peerVerifier(cryptosuite);
    expect([(await check(signed)).verified, (await check(altered(signed))).verified]).toEqual([true, false]);
  });

  it('their revocation is seen here', async () => {
    const peer = await peerIssuer(cryptosuite, curve);
    const list = await createList({ length: 131_072 });
    list.setStatus(94_561, true);
    const documents = {
      [LIST]: await peer.issue(await createCredential({ id: LIST, list, statusPurpose: 'revocation' })),
    };
    const at = async (index) =>
      errorsOf(await peer.issue({ ...audit, credentialStatus: statusEntry(LIST, index) }), peer.did, documents);
    expect([await at(94_561), await at(94_566)]).toEqual([['revoked'], []]);
  });

  it('our revocation is seen there', async () => {
    const check = peerVerifier(cryptosuite, { [LIST]: await issue(statusList(LIST, [94_561])) });
    const at = async (index) =>
      (await check(await issue({ ...audit, credentialStatus: statusEntry(LIST, index) }))).statusResult;
    expect(await at(94_561)).toMatchObject({ verified: true, results: [{ status: true }] });
    expect(await at(94_566)).toMatchObject({ verified: true, results: [{ status: false }] });
  });

  it.each([[[]], [['SOLVENCY_PROOF_STALE']]])(
    'an evaluation with the risks %j verifies in both',
    async (riskFactors) => {
      const trustVector = { integrity: 82, identity: 95, solvency: 12, behavior: 78, safety: 91 };
      const evaluation = {
        agentId: AGENT,
        evaluationTime: audit.validFrom,
        trustVector,
        recommendedProfile: 'READ_ONLY',
        riskFactors,
      };
      const signed = await signEvaluation(evaluation, {
        ...ours.signer,
        ...offline,
        cryptosuite,
        validUntil: audit.validUntil,
      });
      expect((await peerVerifier(cryptosuite)(signed)).verified).toBe(true);
      const policy = { ...ours.trust, ...offline, subject: AGENT, minimumProfile: 'READ_ONLY' };
      expect((await verify(signed, policy)).errors).toEqual([]);
    },
  );
});

describe('an RDFC proof', () => {
  const { did, issue } = credentialIssuer();
  const rdfc = { cryptosuite: 'eddsa-rdfc-2022', ...offline };
  const rename = (object, from, to) => {
    object[to] = object[from];
    delete object[from];
  };
  const dated = (value) => ({ '@value': value, '@type': 'http://www.w3.org/2001/XMLSchema#dateTime' });

  it.each([
    [
      'validUntil',
      (c) =>
        rename(
          Object.assign(c, { validUntil: dated(c.validUntil) }),
          'validUntil',
          'https://www.w3.org/2018/credentials#validUntil',
        ),
    ],
    [
      "the proof's end",
      ({ proof }) =>
        rename(
          Object.assign(proof, { expires: dated(proof.expires) }),
          'expires',
          'https://w3id.org/security#expiration',
        ),
    ],
    ['the status', (c) => rename(c, 'credentialStatus', 'https://www.w3.org/2018/credentials#credentialStatus')],
    ['the id', (c) => rename(c, 'id', '@id')],
  ])('is refused with %s hidden under another name, though the signature fits', async (_name, hide) => {
    const signed = await issue(
      { ...audit, credentialStatus: statusEntry(LIST, 1) },
      { ...rdfc, expires: audit.validUntil },
    );
    hide(signed);
    expect((await peerVerifier(rdfc.cryptosuite)(signed)).results[0].verified).toBe(true);
    expect(await errorsOf(signed, did)).toEqual(['document_ambiguous']);
  });

  it('neither signs nor accepts a term that no context defines', async () => {
    await expect(issue({ ...audit, '@context': [V2] }, rdfc)).rejects.toMatchObject({ code: 'data_unsigned' });
    expect(await errorsOf({ ...(await issue({}, rdfc)), admin: true }, did)).toEqual(['data_unsigned']);
  });

  it('can be built on by a proof of another suite, and the other way round', async () => {
    const notary = credentialIssuer({ alg: 'ES384' });
    const first = await issue(audit, { proofId: 'urn:proof:1' });
    const next = (previous, n, options) =>
      signCredential(previous, {
        ...notary.signer,
        ...offline,
        proofId: `urn:proof:${n}`,
        previousProof: `urn:proof:${n - 1}`,
        ...options,
      });
    expect(await errorsOf(await next(await next(first, 2, { cryptosuite: 'ecdsa-rdfc-2019' }), 3), did)).toEqual([]);
  });

  it('is accepted once with replay, however its sets are reordered', async () => {
    const signed = await issue({ ...audit, id: undefined }, rdfc);
    const options = { credentialIssuers: [did], ...offline, replay: true };
    expect((await verify(signed, options)).valid).toBe(true);
    signed.credentialSubject.findings.reverse();
    expect(codes((await verify(signed, options)).errors)).toEqual(['replayed']);
  });
});

describe.each(['EdDSA', 'ES256', 'RS256'])('a credential as a JWS with %s and jose', (alg) => {
  it('goes both ways', async () => {
    const { did, issue, publicKey, privateKey, verificationMethod: kid } = credentialIssuer({ alg });
    const credential = { ...audit, issuer: did };
    const { payload } = await jwtVerify(await issue(audit, { format: 'jws' }), publicKey, { typ: 'vc+jwt' });
    expect(payload).toEqual(credential);
    const theirs = await new SignJWT(credential)
      .setProtectedHeader({ alg, kid, typ: 'vc+jwt' })
      .setIssuedAt()
      .sign(privateKey);
    expect(await errorsOf(theirs, did)).toEqual([]);
  });
});
