import { type Profile, profileName } from '../../../encoding/profile.js';
import { anyObject, arrayOf, nonEmptyString } from '../../../encoding/shape.js';
import { type Verdict, verdict } from '../../../problem/problem.js';
import type { TrustReport } from '../../../trust/evaluate.js';
import type { Fact } from '../../../trust/facts.js';
import type { ScoringOptions } from '../../../trust/settings.js';
import { plainOption, type ReadersOf } from '../../common-options.js';
import type { ObjectInput } from '../../input.js';
import type { Kind } from '../../kind.js';

export interface ManifestOptions extends ScoringOptions {
  /** The lowest recommended profile to accept, of a manifest or a TrustEvaluation credential. */
  minimumProfile?: Profile;
}

/** The result for a Trust Manifest. A manifest that meets Appendix A is evaluated whether it is valid or not. */
export interface ManifestResult extends Verdict, Partial<TrustReport> {
  kind: 'manifest';
  /** What was verified here. `evaluateTrust` takes them, to score again without verifying again. */
  facts?: Fact[];
}

// The scoring options are checked in full when a manifest arrives, so that no other kind loads the model.
const readers = {
  minimumProfile: plainOption(profileName),
  facts: plainOption(arrayOf(anyObject)),
  model: plainOption(anyObject),
  profile: plainOption(nonEmptyString),
  interactionContext: plainOption(anyObject),
} satisfies ReadersOf<ManifestOptions>;

export const manifest: Kind<ManifestOptions, ManifestResult, ObjectInput> = {
  name: 'manifest',
  readers,
  trust: ['logs'],
  policies: ['subject', 'minimumProfile', 'interactionContext'],
  recognizes: (input): input is ObjectInput =>
    input.form === 'object' && ['manifest', 'manifestVersion', 'agentIdentity'].some((name) => name in input.value),
  refusal: (errors) => ({ kind: 'manifest', ...verdict(errors) }),
  load: async () => (await import('./verify-manifest.js')).verifyManifest,
};
