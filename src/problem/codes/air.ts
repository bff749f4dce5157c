/** Codes of AIR chains and the evidence writer. */
export type AirCode = never;
