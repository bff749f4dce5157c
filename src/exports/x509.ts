export { type VerifyCertificateChainOptions, verifyCertificateChain } from '../services/certificate-chain.js';
export type { CertificateChainResult } from '../x509/check-chain.js';
export type { CertificateFacts, CertificateLevel, CertificateSummary } from '../x509/describe.js';
export type { Certificates, PemOrDer } from '../x509/input.js';
export type { CertificatePurpose } from '../x509/purpose.js';
