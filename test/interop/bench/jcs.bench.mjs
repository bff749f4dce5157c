// Canonical bytes of parsed documents. Each contender's text is encoded, as hashing it would, so none gains by a lazy string.
import { readFileSync } from 'node:fs';
import canonicalizePackage from 'canonicalize';
import { canonicalize as jsonCanonicalize } from 'json-canonicalize';
import { canonicalize } from '../../../dist/jcs.js';
import { printFigure, printTimes, race } from './measure.mjs';

const [line] = readFileSync(new URL('../../../fixtures/samples/chain.jsonl', import.meta.url), 'utf8').split('\n');
const records = (change) =>
  Array.from({ length: 2000 }, (_, index) => JSON.parse(JSON.stringify({ ...JSON.parse(line), ...change(index) })));

const WORKLOADS = [
  [`JCS of a ${line.length}-byte record`, (index) => ({ record_id: `record-${index}` }), { atLeast: 2 }],
  ['The same, each with a member name that no other has', (index) => ({ [`extra_${index}`]: index })],
];

for (const [title, change, target] of WORKLOADS) {
  const times = await race(
    {
      attestary: (value) => Buffer.from(canonicalize(value)),
      canonicalize: (value) => Buffer.from(canonicalizePackage(value)),
      'json-canonicalize': (value) => Buffer.from(jsonCanonicalize(value)),
      'JSON.stringify, which does not sort': (value) => Buffer.from(JSON.stringify(value)),
    },
    records(change),
  );
  printTimes(title, times);
  for (const peer of ['canonicalize', 'json-canonicalize'])
    printFigure(`${peer} / attestary`, times[peer] / times.attestary, target);
}
