import { parseJson } from '../../../encoding/json.js';
import { copyJson } from '../../../encoding/json-copy.js';
import type { Limits } from '../../../encoding/limits.js';
import { refuse } from '../../../problem/error.js';
import { readManifest, type TrustManifest } from '../../../trust/manifest.js';
import { documentOf, type ObjectInput } from '../../input.js';

export interface Parts {
  manifest: TrustManifest;
  /** Where the manifest is in the input. */
  root: string;
  logEntry?: unknown;
  evidence: unknown[];
}

/** The log entry and the evidence are left as they came: each may be bytes or a stream, and each is read by its kind. */
export function readParts(input: ObjectInput, limits: Limits): Parts {
  const { manifest, manifestVersion, logEntry, evidence } = input.value;
  if (manifestVersion !== undefined || manifest === undefined) {
    return { manifest: readManifest(documentOf(input, limits)), root: '', evidence: [] };
  }
  const pieces = Array.isArray(evidence) ? evidence : [evidence ?? []].flat();
  if (pieces.length > limits.maxEntries) {
    const message = `There are ${pieces.length} pieces of evidence; expected at most ${limits.maxEntries}.`;
    refuse('limit_exceeded', `${message} Raise limits.maxEntries to accept them.`, 'evidence');
  }
  const document = typeof manifest === 'string' ? parseJson(manifest.trim(), limits) : copyJson(manifest, limits);
  return {
    manifest: readManifest(document, 'manifest'),
    root: 'manifest',
    logEntry: logEntry ?? undefined,
    evidence: [...pieces],
  };
}
