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
export * from '../services/evidence-writer/public.js';
