/** The two calls of the verifier that an index makes. */
import { withoutPolicies } from '../../verify/choose-kind.js';
import type { LogEntryResult } from '../../verify/kinds/log-entry/kind.js';
import type { ManifestResult } from '../../verify/kinds/manifest/kind.js';
import type { SealSettings } from '../../verify/kinds/manifest/seal.js';
import type { Workings } from './holdings.js';
import type { IndexSettings } from './options.js';
import type { Submitted } from './pack.js';

export async function examineEntry(logEntry: unknown, now: number, workings: Workings): Promise<LogEntryResult> {
  const settings = { ...withoutPolicies(workings.settings.verifier), as: 'log-entry', now } as const;
  return (await workings.engine.verify(logEntry, settings)) as LogEntryResult;
}

export async function examineManifest(
  input: Submitted,
  settings: IndexSettings['verifier'] & SealSettings,
  { engine }: Workings,
): Promise<ManifestResult> {
  return (await engine.verify(input, { ...settings, as: 'manifest' })) as ManifestResult;
}
