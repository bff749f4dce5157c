import type { Limits } from '../encoding/limits.js';
import { refuse } from '../problem/error.js';

const ENTRIES_PER_PIECE = 8;
const MAX_RDF_STEPS = 200_000;

type Cost = 'characters of documents' | 'bundle entries' | 'steps of RDF canonicalization';

/** What the pieces of a manifest's evidence may cost together. Their own limits alone would multiply. */
export class Allowance {
  readonly #bounds: Record<Cost, number>;
  readonly #left: Record<Cost, number>;
  #passed: Cost | undefined;

  constructor({ maxBytes, maxEntries }: Limits) {
    this.#bounds = {
      'characters of documents': maxBytes,
      'bundle entries': ENTRIES_PER_PIECE * maxEntries,
      'steps of RDF canonicalization': MAX_RDF_STEPS,
    };
    this.#left = { ...this.#bounds };
  }

  spend(cost: Cost, amount: number): void {
    this.#left[cost] -= amount;
    if (this.#left[cost] < 0) this.#passed ??= cost;
    this.check();
  }

  /** Refuses once any bound has been passed. */
  check(): void {
    if (!this.#passed) return;
    const bound = `${this.#bounds[this.#passed]} ${this.#passed}`;
    refuse('limit_exceeded', `Together, the pieces of evidence take more than ${bound}. Send fewer or smaller ones.`);
  }
}
