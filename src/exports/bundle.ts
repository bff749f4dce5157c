export { createBundle, type MoveExpiredOptions, moveExpired } from '../bundle/assemble.js';
export type { Bundle, BundleEntry } from '../bundle/bundle.js';
export type {
  BehavioralTrustClaims,
  ClaimsOf,
  JobPerformanceClaims,
  ReasoningIntegrityClaims,
  Requirements,
  WalletConditionResult,
  WalletStateClaims,
} from '../bundle/claims.js';
export type { WalletCondition } from '../bundle/conditions.js';
export { entryFromInsumer } from '../bundle/insumer.js';
export { type Issuer, knownIssuers } from '../bundle/known-issuers.js';
export { type AttestationResult, verifiedClaims } from '../bundle/result.js';
export { type SignEntryOptions, signEntry } from '../bundle/sign-entry.js';
