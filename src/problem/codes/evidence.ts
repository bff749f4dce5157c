/** Codes of Verascore evidence and its ingest. */
export type EvidenceCode = never;
