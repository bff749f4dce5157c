/**
 * RDF has no place for a null, an empty set or a 17th digit, and honest issuers write all three. Whoever holds the
 * document can add them too, so they are taken out of what a reader is given.
 */
import { isObject, type JsonObject, type JsonValue } from '../../encoding/json.js';
import { signedNumber } from './literal.js';
import type { ExpandedObject, Member } from './members.js';
import { isKeyword } from './syntax.js';

export class SignedPart {
  /** The names of the members that lost something. */
  readonly trimmed = new Set<string>();
  readonly #replacements = new Map<JsonObject, JsonObject>();

  /** The object without the members and values that give no RDF. */
  trim(object: ExpandedObject): ExpandedObject {
    const members: Member[] = [];
    const changes = new Map<string, JsonValue | undefined>();
    for (const member of object.members) {
      const isData = member.iri === '@list' || !(isKeyword(member.iri) || member.term?.type === '@json');
      const value = isData ? withoutNulls(member) : member.value;
      const signed = isData && value !== undefined ? rounded(value, member.term?.type) : value;
      if (value !== undefined) members.push(value === member.value ? member : { ...member, value });
      if (signed !== member.value) changes.set(member.key, signed);
    }
    if (changes.size === 0) return object;
    for (const key of changes.keys()) this.trimmed.add(key);
    const entries = [...new Map([...Object.entries(object.json), ...changes])];
    const json = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
    this.#replacements.set(object.json, json);
    return { ...object, json, members };
  }

  /** A copy of the document, with each of its objects as it was trimmed. */
  of(document: JsonObject): JsonObject {
    const copy = (value: JsonValue | undefined): JsonValue | undefined => {
      if (Array.isArray(value)) return value.map(copy) as JsonValue;
      return isObject(value) ? this.of(value) : value;
    };
    const entries = Object.entries(this.#replacements.get(document) ?? document);
    return Object.fromEntries(entries.map(([key, value]) => [key, copy(value)]));
  }
}

/** An empty list is signed. A null in one is left to be refused, since dropping it would move the rest. */
function withoutNulls({ iri, term, value }: Member): JsonValue | undefined {
  if (iri === '@list') return value;
  if (!Array.isArray(value) || term?.container.includes('@list')) return value ?? undefined;
  const kept = value.includes(null) ? value.filter((item) => item !== null) : value;
  return kept.length > 0 ? kept : undefined;
}

/** The same value, not a copy, where no number changes. */
function rounded(value: JsonValue, type: string | undefined): JsonValue {
  if (typeof value === 'number') return signedNumber(value, type);
  if (!Array.isArray(value)) return value;
  const items = value.map((item) => rounded(item, type));
  return items.every((item, index) => item === value[index]) ? value : items;
}
