import { expect, it } from 'vitest';
import { decodeCbor } from '../../src/encoding/cbor.js';
import { encodeCbor } from '../../src/encoding/cbor-encode.js';
import { thrownBy } from '../support/problems.js';

it('reads 65,536 CBOR items, and no more', () => {
  expect(decodeCbor(encodeCbor(Array(65_535).fill(0)))).toHaveLength(65_535);
  expect(thrownBy(() => decodeCbor(encodeCbor(Array(65_536).fill(0)))).code).toBe('limit_exceeded');
});
