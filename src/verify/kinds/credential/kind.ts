import { refuse } from '../../../problem/error.js';
import { type Verdict, verdict } from '../../../problem/problem.js';
import type { Input } from '../../input.js';
import type { Kind } from '../../kind.js';

export type CredentialOptions = Record<never, never>;

export interface CredentialResult extends Verdict {
  kind: 'credential';
}

/** The name is reserved; no input is taken as this kind yet. */
export const credential: Kind<unknown, CredentialResult> = {
  name: 'credential',
  readers: {},
  trust: [],
  policies: [],
  recognizes: (_input): _input is Input => false,
  refusal: (errors) => ({ kind: 'credential', ...verdict(errors) }),
  load: async () => refuse('unexpected_kind', 'The kind credential is not supported.'),
};
