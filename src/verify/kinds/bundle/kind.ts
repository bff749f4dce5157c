import { refuse } from '../../../problem/error.js';
import { type Verdict, verdict } from '../../../problem/problem.js';
import type { Input } from '../../input.js';
import type { Kind } from '../../kind.js';

export type BundleOptions = Record<never, never>;

export interface BundleResult extends Verdict {
  kind: 'bundle';
}

/** The name is reserved; no input is taken as this kind yet. */
export const bundle: Kind<unknown, BundleResult> = {
  name: 'bundle',
  readers: {},
  trust: [],
  policies: [],
  recognizes: (_input): _input is Input => false,
  refusal: (errors) => ({ kind: 'bundle', ...verdict(errors) }),
  load: async () => refuse('unexpected_kind', 'The kind bundle is not supported.'),
};
