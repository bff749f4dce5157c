import { refuse } from '../../../problem/error.js';
import { type Verdict, verdict } from '../../../problem/problem.js';
import type { Input } from '../../input.js';
import type { Kind } from '../../kind.js';

export type LogEntryOptions = Record<never, never>;

export interface LogEntryResult extends Verdict {
  kind: 'log-entry';
}

/** The name is reserved; no input is taken as this kind yet. */
export const logEntry: Kind<unknown, LogEntryResult> = {
  name: 'log-entry',
  readers: {},
  trust: [],
  policies: [],
  recognizes: (_input): _input is Input => false,
  refusal: (errors) => ({ kind: 'log-entry', ...verdict(errors) }),
  load: async () => refuse('unexpected_kind', 'The kind log-entry is not supported.'),
};
