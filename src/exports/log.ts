export {
  type ConsistencyProof,
  hashLeaf,
  type InclusionProof,
  verifyConsistency,
  verifyInclusion,
} from '../crypto/merkle.js';
export type {
  AgentStatus,
  Checkpoint,
  SealedCertificate,
  SealedDnsRecord,
  SealedEvent,
  StatusToken,
  TrustedLog,
} from '../log/types.js';
