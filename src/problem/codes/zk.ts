/** Codes of zero-knowledge proofs. */
export type ZkCode = never;
