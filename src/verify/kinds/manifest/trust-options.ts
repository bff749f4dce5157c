import { readSettings, type Settings } from '../../../trust/settings.js';
import type { ManifestContext } from './kind.js';

/** Reads in full what the kind's readers only outlined, so that a bad option throws whatever the manifest holds. */
export async function readTrustOptions({ settings, clock }: ManifestContext): Promise<Settings> {
  const { facts, model, profile, interactionContext, roots, markRoots, codeSigningRoots, crls, ocsp } = settings;
  if (roots || markRoots || codeSigningRoots || crls || ocsp) (await import('./facts/x509.js')).readPki(settings);
  settings.solvency?.read((await import('../../solvency/policy.js')).readSolvencyPolicy);
  return readSettings({ now: clock.now, facts, model, profile, interactionContext });
}
