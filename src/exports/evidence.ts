export { type EvidenceClasses, isEvidenceClass } from '../evidence/classes.js';
export type { ConcordiaReceipt } from '../evidence/concordia/receipt.js';
export type { ConcordiaReference } from '../evidence/concordia/references.js';
export type { EvidenceEnvelope } from '../evidence/envelope.js';
export type { AttestationProvider } from '../evidence/providers.js';
export type { ExternalAttestation, SignedFields } from '../evidence/record.js';
export { type SignEvidenceOptions, signEvidence } from '../evidence/sign-evidence.js';
