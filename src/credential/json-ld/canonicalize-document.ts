import type { JsonObject } from '../../encoding/json.js';
import { canonicalizeQuads } from '../rdfc/canonicalize.js';
import type { RdfHash } from '../rdfc/labels.js';
import { type ContextSource, loadContexts } from './context-document.js';
import { Contexts } from './contexts.js';
import { OneReading } from './one-reading.js';
import { toRdf } from './to-rdf.js';
import { Vocabulary } from './vocabulary.js';

/** A JSON-LD document as canonical N-Quads. It refuses a document whose JSON says more, or other, than they do. */
export async function canonicalizeDocument(
  document: JsonObject,
  hash: RdfHash,
  source: ContextSource,
): Promise<string> {
  const loaded = await loadContexts(document, source);
  const used = [...loaded.values()].flatMap((found) => (Array.isArray(found) ? [] : [found]));
  const reading = new OneReading(new Vocabulary([...used, ...source.given()]));
  const quads = toRdf(document, new Contexts(loaded), { rdfDirection: 'i18n-datatype', inspector: reading });
  reading.checkPlaces();
  return canonicalizeQuads(quads, hash);
}
