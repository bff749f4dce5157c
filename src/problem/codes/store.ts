/** Codes of the stores. */
export type StoreCode = never;
