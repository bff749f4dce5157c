/** Codes of the stores and the evidence writer. */
export type StoreCode =
  /** The store's directory is open elsewhere, and takes one writer at a time. */
  | 'store_locked'
  /** Stored data has been altered. The store refuses to go on rather than drop it. */
  | 'store_damaged'
  /** The data was stored in a format that this release does not read. */
  | 'store_version_unsupported';
