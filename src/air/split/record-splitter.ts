import type { Limits } from '../../encoding/limits.js';
import { detectEncoding } from '../../encoding/text.js';
import { beginsCose, CoseSplitter, HexSplitter } from './cose-splitter.js';
import { JsonSplitter } from './json-splitter.js';
import type { Piece, Splitter } from './piece.js';
import { TextChunks } from './text-chunks.js';

/** A chunk is taken in slices of this length, so that a whole file given at once is never parsed at once. */
const SLICE = 32 * 1024;

/** Finds the records in the items of any iterable: objects, or text or bytes in whichever form they turn out to be. */
export class RecordSplitter {
  readonly #limits: Limits;
  readonly #ready: Piece[] = [];
  readonly #emit = (piece: Piece): void => void this.#ready.push(piece);
  #text: Splitter<string> | undefined;
  #bytes: Splitter<Buffer> | undefined;
  /** It takes two bytes to tell the encoding. */
  #firstByte: Buffer | undefined;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  *push(item: unknown): Generator<Piece> {
    const chunk = item instanceof ArrayBuffer ? new Uint8Array(item) : item;
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) {
      if (this.#text || this.#bytes || this.#firstByte) yield* this.end();
      yield { given: item };
      return;
    }
    if (this.#bytes instanceof CoseSplitter && typeof chunk === 'string') yield* this.end();
    for (let at = 0; at < chunk.length; at += SLICE) {
      if (typeof chunk === 'string') this.#pushText(chunk.slice(at, at + SLICE));
      else this.#pushBytes(Buffer.from(chunk.subarray(at, at + SLICE)));
      yield* this.#ready.splice(0);
    }
  }

  /** Gives what was held back for more input. */
  end(): Piece[] {
    if (this.#firstByte) this.#openBytes(this.#firstByte);
    this.#bytes?.end();
    this.#endText();
    this.#bytes = undefined;
    return this.#ready.splice(0);
  }

  #pushText(text: string): void {
    const start = this.#text ? text : text.trimStart();
    if (start === '') return;
    // Hex begins with the digits of a tag or of an array; JSON cannot.
    this.#text ??= new (/^[d8]/i.test(start) ? HexSplitter : JsonSplitter)(this.#emit, this.#limits);
    this.#text.push(start);
  }

  #endText(): void {
    this.#text?.end();
    this.#text = undefined;
  }

  #pushBytes(bytes: Buffer): void {
    if (this.#bytes) this.#bytes.push(bytes);
    else if (this.#firstByte) this.#openBytes(Buffer.concat([this.#firstByte, bytes]));
    else if (bytes.length === 1) this.#firstByte = bytes;
    else this.#openBytes(bytes);
  }

  #openBytes(start: Buffer): void {
    this.#firstByte = undefined;
    if (beginsCose(start[0])) {
      this.#endText();
      this.#bytes = new CoseSplitter(this.#emit, this.#limits);
    } else {
      this.#bytes = new TextChunks(detectEncoding(start), (text) => this.#pushText(text));
    }
    this.#bytes.push(start);
  }
}
