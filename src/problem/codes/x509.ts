/** Codes of certificates. */
export type X509Code = never;
