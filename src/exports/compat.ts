export {
  type MultiAttestationOptions,
  type MultiAttestationResult,
  type MultiAttestationSlot,
  verifyMultiAttestation,
} from '../compat/verify-multi-attestation.js';
