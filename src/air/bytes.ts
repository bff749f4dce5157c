/** The `bytes` type of section 4 in JSON. A hash is held as unpadded base64url, so that `===` compares two. */
import { fromAnyBase64, fromHex, toBase64url } from '../encoding/base-n.js';
import { shape } from '../encoding/shape.js';

export const HASH_BYTES = 32;
const HASH_LENGTH = 43;
const NOT_BASE64URL = /[^\w-]/;
/** The last character of 32 bytes has two spare bits, which must be zero. */
const LAST_CHARACTERS = 'AEIMQUYcgkosw048';

/** No hash or signature has a length at which hex and base64 could be confused. */
export function readBytes(value: unknown): Buffer | undefined {
  return typeof value === 'string' ? (fromHex(value) ?? fromAnyBase64(value)) : undefined;
}

export function readHash(value: unknown): string | undefined {
  if (typeof value === 'string' && isUsualHash(value)) return value;
  const bytes = value instanceof Uint8Array ? value : readBytes(value);
  return bytes?.length === HASH_BYTES ? toBase64url(bytes) : undefined;
}

function isUsualHash(text: string): boolean {
  return (
    text.length === HASH_LENGTH && !NOT_BASE64URL.test(text) && LAST_CHARACTERS.includes(text.charAt(HASH_LENGTH - 1))
  );
}

export const hash = shape<string>('32 bytes as base64url, base64 or hex', (value) => readHash(value) !== undefined);

export function hashBytes(text: string): Buffer {
  return Buffer.from(text, 'base64url');
}
