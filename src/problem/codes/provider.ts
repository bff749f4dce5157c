/** Codes of the HTTP handlers and the Trust Index. */
export type ProviderCode = never;
