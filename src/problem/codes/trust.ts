/** Codes of Trust Manifests. */
export type TrustCode = never;
