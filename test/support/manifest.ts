/** Manifests, facts and whole agents with signed evidence. */
import { bundleOf, testIssuer } from './bundle.js';
import { credentialIssuer } from './credential.js';
import { testProvider } from './evidence.js';
import { fingerprint, LOG_TIME, testLog } from './log.js';

export const NOW = LOG_TIME;
export const HOST = 'agent.example.com';
export const NAME = `ans://v1.0.0.${HOST}`;
export const WALLET = '0x00000000000000000000000000000000000a11ce';
export const LEI = '549300EXAMPLE00LEI17';
export const DAY = 86_400_000;

export const daysAgo = (days) => new Date(NOW - days * DAY).toISOString();

/** The least that Appendix A allows, with these sections in place of its own. */
export const minimalManifest = (sections = {}) => ({
  manifestVersion: '1.0.0',
  agentIdentity: { ansName: NAME },
  attestationLevel: { certificateType: 'DV' },
  timestamps: { registered: daysAgo(1), lastVerified: daysAgo(0) },
  ...sections,
});

/** Every field of Appendix A, each as flattering as it can be. */
export const boastfulManifest = () => ({
  manifestVersion: '1.0.0',
  agentIdentity: {
    ansName: NAME,
    agentHost: HOST,
    registrarId: 'test-ra',
    agentId: '10000000-0000-4000-8000-000000000001',
    principalBinding: {
      type: 'BIOMETRIC_HASH',
      identifier: WALLET,
      proof: 'proof',
      priccChain: {
        layers: [{ type: 'LEI', verifier: 'did:web:verifier.example' }],
        aggregateProof: 'proof',
        chainedAt: daysAgo(0),
      },
    },
  },
  attestationLevel: {
    certificateType: 'EV',
    identityGrade: 'PREMIUM',
    serverCertFingerprint: fingerprint(`server ${NAME}`),
    identityCertFingerprint: fingerprint(`identity ${NAME}`),
    daneEnabled: true,
    dnssecStatus: 'fully_validated',
  },
  timestamps: {
    registered: daysAgo(900),
    lastVerified: daysAgo(0),
    certExpiry: daysAgo(-90),
    lastCodeChange: daysAgo(30),
  },
  integritySignals: {
    schemaVersion: '1.0',
    agentAgeDays: 900,
    versionCount: 4,
    codeVolatility: 'STABLE',
    lastAttestationAge: 0,
    sbomPublished: true,
    sbomHash: 'hash',
    agentCardHash: 'hash',
    discoveryChannels: ['HCS14_AGENT', 'DNSAID_SVCB', 'A2A_WELLKNOWN', 'MCP_WELLKNOWN'],
    capHashConsistent: true,
    providerAttestation: {
      providerDid: 'did:web:host.example',
      providerName: 'Host',
      hostingRegion: 'eu',
      attestationSignature: 'sig',
    },
  },
  identitySignals: {
    schemaVersion: '1.0',
    verificationLevel: 3,
    organizationName: 'Example',
    organizationId: LEI,
    jurisdiction: 'DE',
    physicalAddress: true,
    externalTrustAnchors: [
      {
        type: 'BIMI_VMC',
        domain: 'example.com',
        identifier: 'mark',
        dmarcPolicy: 'reject',
        certificateUrl: 'https://example.com/vmc.pem',
        logoHash: 'hash',
        issuer: 'CA',
        subjectHash: 'hash',
        verifiedAt: daysAgo(0),
      },
      { type: 'CODE_SIGNING', domain: HOST },
      { type: 'ENS_ENSIP25', identifier: 'example.eth' },
    ],
  },
  solvencySignals: {
    schemaVersion: '1.0',
    cryptoSuite: { algorithm: 'stark', nistLevel: 5, quantumSafe: true },
    solvencyProof: {
      type: 'ZK_STARK',
      asset: 'USDC',
      minimumBalance: '9000000',
      chainId: 1,
      blockHeight: 1,
      maxBlockAge: 256,
      proof: '0x',
    },
    insurancePolicy: { provider: 'Insurer', coverageAmount: '9000000', policyHash: 'hash', expiresAt: daysAgo(-90) },
    escrowHistory: { successfulReleases: 900, disputes: 0, totalVolume: '9000000' },
  },
  behaviorSignals: {
    schemaVersion: '1.0',
    disputeRate: 0,
    protocolViolations: 0,
    rateLimitAdherence: 1,
    protocolCompliance: [{ protocol: 'MCP', version: '1', proofHash: 'hash', externalId: 'id' }],
    peerEndorsements: ['a', 'b', 'c'].map((peer) => ({
      endorserAnsName: `ans://v1.0.0.${peer}.example`,
      endorsementType: 'TRUSTED_PARTNER',
      signatureHash: 'hash',
    })),
    userRatings: { averageScore: 5, totalRatings: 9000, responseRate: 1 },
    interopMetrics: { mcpAsyncRate: 1, a2aHandshakeSuccess: 1, vcGrantsIssued: 9, vcGrantsHonored: 9 },
  },
  safetySignals: {
    schemaVersion: '1.0',
    guardrailCertification: {
      standard: 'CUSTOM',
      version: '1',
      standardUri: 'https://example.com/taxonomy',
      auditorDid: 'did:web:auditor.example',
      reportHash: 'hash',
      passedAt: daysAgo(0),
    },
    enclaveAttestation: {
      provider: 'tee',
      hardwareVersion: '4',
      securityVersion: 9,
      pcr0Hash: 'hash',
      quoteSignature: 'sig',
    },
    dataEgressPolicy: 'LOCAL_ONLY',
    modelProvenance: { modelId: 'model', verified: true, rekorLogIndex: 1, proofHash: 'hash' },
    modelCheckpointHash: fingerprint('model'),
    securityAudit: { auditor: 'Auditor', reportHash: 'hash', auditedAt: daysAgo(0) },
    complianceCertifications: [
      { standard: 'SOC2_TYPE2', issuer: 'Auditor', reportHash: 'hash', validUntil: daysAgo(-90) },
    ],
  },
});

/** The path of every member and item below `value`. */
export const pathsIn = (value, path = []) =>
  typeof value === 'object'
    ? Object.entries(value).flatMap(([key, member]) => [[...path, key], ...pathsIn(member, [...path, key])])
    : [];

export const fact = (type, members = {}) => ({
  type,
  subject: NAME,
  source: 'source.example',
  observedAt: daysAgo(0),
  ...members,
});

export const assessment = (signal, value = 1, members = {}) => fact('assessment', { signal, value, ...members });

export const registeredFacts = (level = 'DV') => [
  fact('registration', { included: true, sealed: true, observedAt: daysAgo(200) }),
  fact('status', { status: 'ACTIVE', sealed: true, expiresAt: daysAgo(-1) }),
  fact('certificate', { level }),
  fact('identity-certificate'),
];

export const fundsFact = (minimumBalance, members = {}) =>
  fact('solvency-proof', { system: 'ZK_SNARK', asset: 'USDC', minimumBalance, ...members });

export const leiBinding = fact('binding', { binding: 'LEI', identifier: LEI });

const trackRecord = [
  assessment('behavior.assessment', 0.9, { source: 'one.example' }),
  assessment('behavior.assessment', 0.8, { source: 'two.example' }),
  assessment('safety.audit'),
  assessment('safety.guardrails'),
];

/** Facts that take a minimal manifest to each profile. */
export const PROFILE_FACTS = {
  UNTRUSTED: [...registeredFacts(), assessment('safety.audit', -1)],
  READ_ONLY: registeredFacts(),
  TRANSACTIONAL: [...registeredFacts('OV'), ...trackRecord, fundsFact('10000')],
  FIDUCIARY: [
    ...registeredFacts('EV'),
    ...trackRecord,
    leiBinding,
    fundsFact('100000'),
    assessment('solvency.insurance'),
  ],
};

/** A registered agent, and parties that `options` trusts to sign evidence about it. */
export function testWorld(event = {}) {
  const log = testLog();
  const index = log.seal({ host: HOST, time: NOW - 200 * DAY, ...event });
  const types = ['wallet_state', 'behavioral_trust', 'job_performance', 'reasoning_integrity', 'kyc'];
  const issuers = Object.fromEntries(
    types.map((type) => [
      type,
      testIssuer({ issuer: `https://${type.replace('_', '-')}.example`, type, subjectClaims: ['sub'] }),
    ]),
  );
  const provider = testProvider({
    dimensionMap: { scan: 'security', kyb: 'identity', odd: 'charm', '*': 'reliability' },
  });
  const auditor = credentialIssuer({ did: 'did:web:auditor.example' });
  const signers = [...Object.values(issuers), provider, auditor];
  const attest = (type, claims) => issuers[type].jws({ sub: NAME, iat: NOW / 1000, exp: NOW / 1000 + 1800, ...claims });
  return {
    log,
    provider,
    auditor,
    attest,
    input: (...evidence) => ({ manifest: minimalManifest(), logEntry: log.entry(index), evidence }),
    bundle: (type, claims) => bundleOf(attest(type, claims)),
    verascore: (claims, wrapper) =>
      provider.wrap({ sub: `did:pkh:eip155:1:${WALLET}`, iat: NOW / 1000, ...claims }, wrapper),
    credential: (type, claims = {}, members = {}) =>
      auditor.issue(
        {
          type: ['VerifiableCredential', type],
          validFrom: daysAgo(1),
          credentialSubject: { id: NAME, ...claims },
          ...members,
        },
        { cryptosuite: 'eddsa-jcs-2022', created: daysAgo(1) },
      ),
    options: {
      now: NOW,
      offline: true,
      logs: [log.trusted],
      issuers: Object.values(issuers).map(({ record }) => record),
      providers: [provider.record],
      credentialIssuers: [auditor.did],
      documents: Object.assign({}, ...signers.map(({ documents }) => documents)),
    },
  };
}
