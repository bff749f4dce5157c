import { type Profile, profileName } from '../../../encoding/profile.js';
import { refuse } from '../../../problem/error.js';
import { type Verdict, verdict } from '../../../problem/problem.js';
import { plainOption } from '../../common-options.js';
import type { Input } from '../../input.js';
import type { Kind } from '../../kind.js';

export interface ManifestOptions {
  /** The lowest recommended profile to accept, of a manifest or a TrustEvaluation credential. */
  minimumProfile?: Profile;
}

export interface ManifestResult extends Verdict {
  kind: 'manifest';
}

/** The name is reserved; no input is taken as this kind yet. */
export const manifest: Kind<unknown, ManifestResult> = {
  name: 'manifest',
  readers: { minimumProfile: plainOption(profileName) },
  trust: [],
  policies: ['minimumProfile'],
  recognizes: (_input): _input is Input => false,
  refusal: (errors) => ({ kind: 'manifest', ...verdict(errors) }),
  load: async () => refuse('unexpected_kind', 'The kind manifest is not supported.'),
};
