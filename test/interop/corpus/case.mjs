/**
 * How a case is written down. Its verdict is stated here from the clause that it cites: nothing in this folder calls
 * the library.
 */

export const NOW = Date.parse('2026-06-01T12:00:00Z');
export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const iso = (offset = 0) => new Date(NOW + offset).toISOString();
export const seconds = (offset = 0) => (NOW + offset) / 1000;

export const HOST = 'agent.example.com';
export const ANS_NAME = `ans://v1.0.0.${HOST}`;
export const WALLET = '0x00000000000000000000000000000000000a11ce';

/**
 * `input` is text, bytes, or a value to write as JSON. `more` may have `warnings`, `intermediate`, `kind`,
 * `extension`, a `clause` of its own, and `options` to lay over those of the section.
 */
export function invalid(name, codes, description, input, { warnings = [], ...more } = {}) {
  const errors = [codes].flat().sort();
  const expected = { valid: errors.length === 0, codes: errors, warnings: [warnings].flat().sort() };
  return { name, description, input, expected, ...more };
}

export const valid = (name, description, input, more) => invalid(name, [], description, input, more);

/** Gives a function that puts cases under a clause, and under these options. */
export const sectionWith =
  (options) =>
  (clause, ...cases) =>
    cases.flat().map((one) => ({ clause, ...one, options: { now: NOW, offline: true, ...options, ...one.options } }));
