import { dimensionOf, type Signal, type TrustModel } from './model/model.js';
import { byDimension, clamp, type TrustVector } from './vector.js';
import type { Weighed } from './weigh.js';

/** One row of the model, filled in. */
export interface Scored {
  signal: Signal;
  good: Weighed[];
  bad: Weighed[];
  /** Points added, and how many of them would stay without the manifest's claims. */
  earned: number;
  proven: number;
  /** Points taken away. */
  lost: number;
}

export const strengthOf = ({ value, decay }: Weighed): number => Math.abs(value) * decay;

const isClaim = ({ provenance }: Weighed): boolean => provenance === 'claimed';
const isProof = (observation: Weighed): boolean => !isClaim(observation);

/** Good news adds and bad news subtracts. Nothing is averaged, so leaving out a modest result gains nothing. */
export function scoreSignal(signal: Signal, observations: readonly Weighed[]): Scored {
  const strongestFirst = observations.toSorted((a, b) => strengthOf(b) - strengthOf(a));
  const bad = strongestFirst.filter((observation) => observation.value < 0 && strengthOf(observation) > 0);
  const isRefuted = bad.some(isProof);
  const good = strongestFirst.filter((observation) => observation.value > 0 && !(isRefuted && isClaim(observation)));
  return {
    signal,
    good,
    bad,
    earned: signal.points * fill(good, signal),
    proven: signal.points * fill(good.filter(isProof), signal),
    lost: (signal.penalty ?? 0) * fill(bad, signal),
  };
}

/** The share of a row that observations fill, given strongest first. A source counts once, for its strongest. */
function fill(observations: readonly Weighed[], { sourceShare }: Signal): number {
  if (sourceShare === undefined) return observations[0] ? strengthOf(observations[0]) : 0;
  const bySource = new Map(
    observations
      .filter(isProof)
      .toReversed()
      .map((found) => [found.source, strengthOf(found)]),
  );
  const claim = observations.find(isClaim);
  // A claim of good news is one more voice at most; an admission speaks for the whole row.
  const claimed = claim ? strengthOf(claim) * (claim.value > 0 ? sourceShare : 1) : 0;
  return Math.max(claimed, clamp(sum([...bySource.values()]) * sourceShare));
}

export function vectorOf(rows: readonly Scored[], model: TrustModel, counted: 'earned' | 'proven'): TrustVector {
  return byDimension((dimension) => {
    const own = rows.filter(({ signal }) => dimensionOf(signal.id) === dimension);
    const lost = (neverBlocks: boolean): number =>
      sum(own.filter(({ signal }) => Boolean(signal.neverBlocks) === neverBlocks).map((row) => row.lost));
    // Capped before penalties, so that a surplus of good news cannot absorb bad news.
    const score = Math.min(100, model.baseline[dimension] + sum(own.map((row) => row[counted]))) - lost(false);
    const floor = Math.min(score, model.thresholds.READ_ONLY[dimension]);
    return Math.round(clamp(Math.max(floor, score - lost(true)), 0, 100));
  });
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
