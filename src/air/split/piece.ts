import type { JsonValue } from '../../encoding/json.js';
import type { Problem } from '../../problem/problem.js';

/** One record's worth of input: JSON that was parsed here, a caller's object or COSE bytes, or why it is neither. */
export type Piece = { json: JsonValue } | { given: unknown } | { problems: Problem[] };

export type Emit = (piece: Piece) => void;

/** Cuts a stream into records. The stream's own chunks may begin and end anywhere. */
export interface Splitter<Chunk> {
  push(chunk: Chunk): void;
  end(): void;
}
