/** Codes of transparency log entries. */
export type LogCode = never;
