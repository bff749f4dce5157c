import fc from 'fast-check';
import { expect, it } from 'vitest';
import { verifyCertificateChain } from '../../src/exports/x509.js';
import { testCa } from '../support/x509.js';

const root = testCa();
const leaf = root.server('agent.example.com');
const derOf = (pem) => Buffer.from(pem.replace(/-----.*-----/g, ''), 'base64');

it.each([
  ['crls', derOf(root.crl([leaf]))],
  ['ocsp', root.ocsp(leaf, { status: 'revoked', signer: root.responder() })],
])('no damage to %s throws, or clears a revoked certificate', (option, intact) => {
  const check = (der) => verifyCertificateChain({ chain: leaf.der, roots: root.der, [option]: der });
  expect(check(intact).errors[0].code).toBe('revoked');
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const staysRefused = (changes) => {
    const damaged = Buffer.from(intact);
    for (const [at, value] of changes) damaged[at % damaged.length] = value;
    expect(check(damaged).valid).toBe(false);
  };
  fc.assert(fc.property(edits, staysRefused), { seed: 5280, numRuns: 500 });
});
