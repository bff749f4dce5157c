/**
 * Many JSON documents give the same RDF, and a proof fits them all, while programs read the JSON. These rules let
 * through only the plain way to write a dataset, so that whoever holds a credential cannot rename, hide or move a claim.
 */
import { equalJson } from '../../encoding/jcs.js';
import type { JsonObject } from '../../encoding/json.js';
import { quote } from '../../problem/quote.js';
import { isBlank, RDF, XSD } from '../rdfc/quad.js';
import { localName } from './iri.js';
import { I18N, type Value } from './literal.js';
import { type ExpandedObject, type Member, readValueObject } from './members.js';
import { ambiguous, isKeyword, unsigned } from './syntax.js';
import type { Inspector, Place } from './to-rdf.js';
import type { Vocabulary } from './vocabulary.js';

const KEYWORD_NAMES = new Map([
  ['@id', 'id'],
  ['@type', 'type'],
  ...['@value', '@language', '@direction', '@list'].map((keyword) => [keyword, keyword] as const),
]);
const STRUCTURAL = new Set(['type', 'first', 'rest', 'nil'].map((name) => RDF + name));
const NUMERIC = /^(?:decimal|double|float|(?:unsigned)?(?:long|int|short|byte)|\w*integer)$/i;
const SUBJECT = 'https://www.w3.org/2018/credentials#credentialSubject';

/** Where one id appears in one graph. */
interface Mentions {
  id: string;
  description?: JsonObject;
  /** The least distance from the top at which it appears, and the least at which it appears undescribed. */
  nearest: number;
  nearestBare: number;
}

export class OneReading implements Inspector {
  readonly #vocabulary: Vocabulary;
  readonly #graphs = new Map<string, Map<string, Mentions>>();

  constructor(vocabulary: Vocabulary) {
    this.#vocabulary = vocabulary;
  }

  object(object: ExpandedObject, { holder }: Place): void {
    const { members, keywords, types } = object;
    const isValue = keywords.has('@value');
    for (const member of members) {
      if (!isKeyword(member.iri)) this.#checkProperty(member);
      else if (!isValue || member.key !== '@type') checkKeyword(member);
    }
    if (holder?.term?.type === '@vocab' && !keywords.has('@list')) {
      ambiguous(`The member ${quote(holder.key)} holds an object where a term would do`, 'Write the term');
    }
    if (isValue && holder) this.#checkValueObject(object, holder);
    if (isValue) return;
    for (const { name, iri } of types) if (iri?.includes(':')) this.#checkName(name, iri);
    const typeMember = keywords.get('@type');
    if (typeMember)
      this.values(
        types.map(({ name }) => name),
        typeMember,
      );
  }

  node(node: string, id: string | undefined, place: Place, object?: ExpandedObject): void {
    if (id === undefined) return;
    if (isBlank(node)) unsigned(`The id ${quote(id)} is a blank node label, which RDF replaces`, 'Use a URL, or no id');
    const iri = node.slice(1, -1);
    const term = place.holder?.term;
    if (!object && term?.type === '@vocab') this.#checkName(id, iri);
    else if (id !== iri || STRUCTURAL.has(iri))
      ambiguous(`The id ${quote(id)} stands for ${quote(iri)}`, 'Write it in full');
    this.#mention(iri, place, object && object.members.length > 1 ? object.json : undefined);
  }

  /** A string, a number and a boolean must not be able to pass for each other. */
  literal({ value, type }: Value, { key, term }: Member): void {
    if (type === undefined || type === '@json') return;
    const isNative = type === `${XSD}integer` || type === `${XSD}double`;
    const isPlain =
      typeof value === 'string'
        ? !(type === `${XSD}boolean` || type === `${RDF}JSON` || type.startsWith(I18N)) &&
          !(isNative && (term?.type !== type || term.origin.inline))
        : typeof value === 'number'
          ? NUMERIC.test(localName(type))
          : type === `${XSD}boolean`;
    if (!isPlain) {
      ambiguous(
        `The member ${quote(key)} gives ${quote(value)} the type ${quote(type)}`,
        'Use the JSON type that matches',
      );
    }
  }

  values(terms: string[], { key, value, term }: Member): void {
    if (terms.length === 0) unsigned(`The member ${quote(key)} is empty`, 'Leave it out');
    if (new Set(terms).size < terms.length) {
      unsigned(`The member ${quote(key)} repeats a value, which RDF holds once`, 'Remove the repeat, or use a list');
    }
    if (!Array.isArray(value) || term?.type === '@json' || term?.container.includes('@list')) return;
    if (value.some(Array.isArray)) unsigned(`The member ${quote(key)} nests arrays, which RDF flattens`, 'Use a list');
    // To JavaScript, [false] is true.
    if (value.length === 1 && value[0] === false) ambiguous(`The member ${quote(key)} holds [false]`, 'Write false');
  }

  /** Call at the end. A node must be described where a reader would look first: at its mention nearest the top. */
  checkPlaces(): void {
    for (const graph of this.#graphs.values()) {
      for (const { id, description, nearest, nearestBare } of graph.values()) {
        if (description && nearestBare <= nearest) {
          ambiguous(`The node ${quote(id)} is described away from its mention nearest the top`, 'Describe it there');
        }
      }
    }
  }

  #mention(id: string, { graph, holder, depth }: Place, description: JsonObject | undefined): void {
    const nodes = this.#graphs.get(graph) ?? new Map<string, Mentions>();
    const seen = nodes.get(id) ?? { id, nearest: Infinity, nearestBare: Infinity };
    this.#graphs.set(graph, nodes.set(id, seen));
    if (description && seen.description && !equalJson(description, seen.description)) {
      ambiguous(`The node ${quote(id)} is described in two places`, 'Describe it once, and elsewhere give only its id');
    }
    // Were there a way back to the top, any node on it could be made the top instead.
    if (seen.nearest === 0 && depth > 1)
      ambiguous(`A nested node refers to the top node ${quote(id)}`, 'Remove the reference');
    // An issuer that is its own subject is described as the subject.
    const distance = depth > 0 && holder?.iri === SUBJECT ? depth - 0.5 : depth;
    seen.description ??= description;
    seen.nearest = Math.min(seen.nearest, distance);
    if (!description) seen.nearestBare = Math.min(seen.nearestBare, distance);
  }

  #checkProperty({ key, iri, term }: Member): void {
    this.#checkName(key, iri);
    if (!term) return;
    const has = (kind: string): boolean => term.container.includes(kind);
    const reshapes = term.origin.inline && (has('@language') || term.type === '@vocab');
    if (term.reverse || has('@id') || has('@type') || reshapes) {
      ambiguous(
        `The context turns ${quote(key)} into a map, a reverse property or a choice of terms`,
        'Define it plainly',
      );
    }
  }

  #checkName(name: string, iri: string): void {
    const expected = STRUCTURAL.has(iri) ? undefined : this.#vocabulary.nameOf(iri);
    if (name === expected) return;
    ambiguous(
      `${quote(name)} stands for ${quote(iri)}, which ${expected ? `goes by ${quote(expected)}` : 'has no one name'}`,
      'Use a term that is the end of its IRI, or that a context in documents gives it and no other contradicts',
    );
  }

  /** A value object is for what a bare value cannot say: a language, a direction, or a type that no context gives. */
  #checkValueObject(object: ExpandedObject, { key, iri, term }: Member): void {
    const { value, type, language, direction } = readValueObject(object);
    if (language || direction) return;
    const isNative = [undefined, '@json', ...['string', 'integer', 'double'].map((name) => XSD + name)].includes(type);
    if (isNative || typeof value !== 'string' || term?.type !== undefined || this.#vocabulary.isTyped(iri)) {
      ambiguous(`The member ${quote(key)} wraps its value in "@value"`, 'Write the bare value');
    }
  }
}

function checkKeyword({ key, iri }: Member): void {
  const expected = KEYWORD_NAMES.get(iri);
  if (key === expected) return;
  if (expected) ambiguous(`The member ${quote(key)} stands for ${quote(expected)}`, `Write ${quote(expected)}`);
  ambiguous(
    `The member ${quote(key)} uses ${iri} to regroup the data`,
    'Put each node under the property that holds it',
  );
}
