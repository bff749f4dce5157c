import { expect, it } from 'vitest';
import { decodeCbor } from '../../src/encoding/cbor.js';
import { encodeCbor } from '../../src/encoding/cbor-encode.js';
import { parseJson } from '../../src/encoding/json.js';
import { copyJson } from '../../src/encoding/json-copy.js';
import { DEFAULT_LIMITS } from '../../src/encoding/limits.js';
import { thrownBy } from '../support/problems.js';

it('reads 65,536 CBOR items, and no more', () => {
  expect(decodeCbor(encodeCbor(Array(65_535).fill(0)))).toHaveLength(65_535);
  expect(thrownBy(() => decodeCbor(encodeCbor(Array(65_536).fill(0)))).code).toBe('limit_exceeded');
});

it.each([
  ['text', (value, limits) => parseJson(JSON.stringify(value), limits)],
  ['a value', copyJson],
])('reads 262,144 arrays and objects in %s, and more under a larger maxBytes', (_form, read) => {
  const tooMany = Array(262_144).fill({});
  expect(read(tooMany.slice(1)).length).toBe(262_143);
  expect(thrownBy(() => read(tooMany)).code).toBe('limit_exceeded');
  expect(read(tooMany, { ...DEFAULT_LIMITS, maxBytes: 5_000_000 }).length).toBe(262_144);
});
