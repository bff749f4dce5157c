export type { SignedRecord } from './archive.js';
export type { OperatorKey } from './registry.js';
export { createEvidenceWriter, type EvidenceWriter, type EvidenceWriterOptions } from './writer.js';
