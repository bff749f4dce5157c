export type { AnchorInput } from '../air/anchor.js';
export type { ChainSummary } from '../air/chain/agent-chain.js';
export type { ChainProblem } from '../air/problems.js';
export { type EvidenceReceipt, type VerifyReceiptOptions, verifyEvidenceReceipt } from '../air/receipt.js';
export type {
  ActionType,
  AirRecord,
  AuthContext,
  ChainHead,
  ExternalRef,
  IntegrityEnvelope,
  OutcomeState,
  RedactionReceipt,
  RetentionClass,
  ToolCallRecord,
} from '../air/record.js';
export { verifyRedaction } from '../air/redaction.js';
export * from '../services/evidence-writer/public.js';
export type { Action, ToolCall } from '../services/recorder/draft.js';
export { createRecorder, type Recorder, type RecorderOptions } from '../services/recorder/recorder.js';
export type { SigningKey } from '../services/recorder/signer.js';
