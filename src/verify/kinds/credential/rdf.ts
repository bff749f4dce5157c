import type { CanonicalizeRdf } from '../../../credential/suites.js';
import { refuse } from '../../../problem/error.js';
import type { Context } from '../../kind.js';

export function rdfCanonicalizer(_context: Context): CanonicalizeRdf {
  return async () => refuse('algorithm_unsupported', 'The RDFC suites are not supported; expected a JCS suite.');
}
