import type { InputFile } from './files.js';

const INTERVAL_MS = 250;
/** A file of this size is sure to take a while, so its progress shows from the start. */
const LONG_BYTES = 4 * 1024 * 1024;
const CLEAR_LINE = '\r\x1b[K';

const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(1);

/** Runs `work` on the file's chunks. On a terminal, work that lasts shows how far it has read. */
export async function withProgress<T>(
  { chunks, size }: InputFile,
  work: (chunks: AsyncIterable<Uint8Array>) => Promise<T>,
): Promise<T> {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return work(chunks);
  let shownAt: number | undefined;
  async function* counting(): AsyncGenerator<Uint8Array> {
    const start = size > LONG_BYTES ? -Infinity : performance.now();
    let read = 0;
    for await (const chunk of chunks) {
      read += chunk.length;
      if (performance.now() - (shownAt ?? start) >= INTERVAL_MS) {
        shownAt = performance.now();
        const total = size > 0 ? ` of ${megabytes(size)} MB (${Math.floor((100 * read) / size)}%)` : ' MB';
        process.stderr.write(`${CLEAR_LINE}Verifying: ${megabytes(read)}${total}`);
      }
      yield chunk;
    }
  }
  try {
    return await work(counting());
  } finally {
    if (shownAt !== undefined) process.stderr.write(CLEAR_LINE);
  }
}
