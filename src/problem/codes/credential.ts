/** Codes of credentials and DIDs. */
export type CredentialCode = never;
