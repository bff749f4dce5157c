import { refuse } from '../../../problem/error.js';
import { type Verdict, verdict } from '../../../problem/problem.js';
import type { Input } from '../../input.js';
import type { Kind } from '../../kind.js';

export type AirChainOptions = Record<never, never>;

export interface AirChainResult extends Verdict {
  kind: 'air-chain';
}

/** The name is reserved; no input is taken as this kind yet. */
export const airChain: Kind<unknown, AirChainResult> = {
  name: 'air-chain',
  readers: {},
  trust: [],
  policies: [],
  recognizes: (_input): _input is Input => false,
  refusal: (errors) => ({ kind: 'air-chain', ...verdict(errors) }),
  load: async () => refuse('unexpected_kind', 'The kind air-chain is not supported.'),
};
