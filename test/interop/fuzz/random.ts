import { createHash } from 'node:crypto';

/** The same choices for the same label, on every machine (xorshift128). */
export function randomFor(label: string) {
  const digest = createHash('sha256').update(label).digest();
  let [x, y, z, w] = [0, 4, 8, 12].map((at) => digest.readInt32BE(at));
  const below = (bound: number): number => {
    const mixed = x ^ (x << 11);
    [x, y, z, w] = [y, z, w, w ^ (w >>> 19) ^ mixed ^ (mixed >>> 8)];
    return Math.floor(((w >>> 0) / 2 ** 32) * bound);
  };
  return {
    below,
    oneIn: (count: number): boolean => below(count) === 0,
    pick: <T>(items: readonly T[]): T => items[below(items.length)],
  };
}

export type Random = ReturnType<typeof randomFor>;
