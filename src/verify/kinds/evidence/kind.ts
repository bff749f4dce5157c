import { refuse } from '../../../problem/error.js';
import { type Verdict, verdict } from '../../../problem/problem.js';
import type { Input } from '../../input.js';
import type { Kind } from '../../kind.js';

export type EvidenceOptions = Record<never, never>;

export interface EvidenceResult extends Verdict {
  kind: 'evidence';
}

/** The name is reserved; no input is taken as this kind yet. */
export const evidence: Kind<unknown, EvidenceResult> = {
  name: 'evidence',
  readers: {},
  trust: [],
  policies: [],
  recognizes: (_input): _input is Input => false,
  refusal: (errors) => ({ kind: 'evidence', ...verdict(errors) }),
  load: async () => refuse('unexpected_kind', 'The kind evidence is not supported.'),
};
