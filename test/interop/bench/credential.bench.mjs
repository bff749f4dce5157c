// Whole checks of distinct credentials, with contexts and did:key documents in memory for both sides.
import { createVerifier } from '../../../dist/index.js';
import { CONTEXTS, peerIssuer, peerVerifier, UNDEFINED_TERMS, V2 } from '../credential-peer.mjs';
import { printFigure, printTimes, race } from './measure.mjs';

const audit = (n) => ({
  '@context': [V2, UNDEFINED_TERMS],
  id: `urn:example:audit:${n}`,
  type: ['VerifiableCredential', 'SecurityAudit'],
  validFrom: '2020-01-01T00:00:00Z',
  validUntil: '2099-01-01T00:00:00Z',
  credentialSubject: {
    id: `ans://v1.0.${n}.agent.example.com`,
    passed: true,
    findings: [{ severity: 'low', count: n }, { severity: 'none' }],
  },
});

for (const [suite, target] of [['eddsa-rdfc-2022', { atLeast: 2 }], ['eddsa-jcs-2022']]) {
  const issuer = await peerIssuer(suite);
  const credentials = await Promise.all(Array.from({ length: 40 }, (_, n) => issuer.issue(audit(n))));
  const ours = createVerifier({ credentialIssuers: [issuer.did], documents: CONTEXTS, offline: true });
  const theirs = peerVerifier(suite);
  const times = await race(
    {
      attestary: async (credential) => (await ours.verify(credential)).valid,
      '@digitalbazaar/vc': async (credential) => (await theirs(credential)).verified,
    },
    credentials,
    // Both sides are mostly JavaScript, and take about a thousand calls to be compiled.
    { warmUp: 25 },
  );
  printTimes(`One ${suite} credential`, times);
  printFigure('times as fast as @digitalbazaar/vc', times['@digitalbazaar/vc'] / times.attestary, target);
}
