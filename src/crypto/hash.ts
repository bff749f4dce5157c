import { createHash } from 'node:crypto';

/** The digest of the parts, one after another. Text is hashed as UTF-8. */
export function digest(algorithm: string, ...parts: (Uint8Array | string)[]): Buffer {
  const hash = createHash(algorithm);
  for (const part of parts) hash.update(part);
  return hash.digest();
}

export function sha256(...parts: (Uint8Array | string)[]): Buffer {
  return digest('sha256', ...parts);
}
