import { refuse } from '../../../problem/error.js';
import { type Verdict, verdict } from '../../../problem/problem.js';
import type { Input } from '../../input.js';
import type { Kind } from '../../kind.js';

export type ManifestOptions = Record<never, never>;

export interface ManifestResult extends Verdict {
  kind: 'manifest';
}

/** The name is reserved; no input is taken as this kind yet. */
export const manifest: Kind<unknown, ManifestResult> = {
  name: 'manifest',
  readers: {},
  trust: [],
  policies: [],
  recognizes: (_input): _input is Input => false,
  refusal: (errors) => ({ kind: 'manifest', ...verdict(errors) }),
  load: async () => refuse('unexpected_kind', 'The kind manifest is not supported.'),
};
