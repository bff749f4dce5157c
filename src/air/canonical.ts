import { canonicalize } from '../encoding/jcs.js';

interface Layout {
  /** The member names, in the order in which they were written. */
  names: string[];
  /** In canonical order: the text before each value, and where that value stands in `names`. */
  slots: { prefix: string; at: number }[];
}

/** Twice what a record has. A larger object is no usual record, and is not worth keeping a layout for. */
const MAX_MEMBERS = 70;
const MAX_NAME_LENGTH = 64;

let latest: Layout = { names: [], slots: [] };

/** The RFC 8785 form of a payload. One writer's records share their order of members, which is sorted only once. */
export function canonicalPayload(payload: object): string {
  const slots = slotsFor(Object.keys(payload));
  if (!slots) return canonicalize(payload);
  const values = Object.values(payload);
  let text = '{';
  for (const { prefix, at } of slots) {
    const value = values[at];
    text += prefix + (value === null ? 'null' : canonicalize(value));
  }
  return `${text}}`;
}

function slotsFor(names: string[]): Layout['slots'] | undefined {
  if (names.length === latest.names.length && names.every((name, at) => name === latest.names[at])) return latest.slots;
  if (names.length > MAX_MEMBERS || names.some((name) => name.length > MAX_NAME_LENGTH)) return undefined;
  const slots = names
    .toSorted()
    .map((name, index) => ({ prefix: `${index > 0 ? ',' : ''}${canonicalize(name)}:`, at: names.indexOf(name) }));
  latest = { names, slots };
  return slots;
}
