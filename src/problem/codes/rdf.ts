/** Codes of JSON-LD and RDF canonicalization. */
export type RdfCode = never;
