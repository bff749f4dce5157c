// The cases of test/limits under a 256 MB heap, in CPU time. LIMITS_CALLS sets the calls made to each cache.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import past from '../../limits/past.mjs';
import worst from '../../limits/worst.mjs';
import { printFigure } from './measure.mjs';

const CHILD = fileURLToPath(new URL('../../limits/child.mjs', import.meta.url));
const CALLS = Number(process.env.LIMITS_CALLS ?? 1_000_000);
// The collector's helper threads would add their waiting to the CPU time.
const FLAGS = ['--max-old-space-size=256', '--expose-gc', '--single-threaded-gc'];

const run = (...args) => JSON.parse(execFileSync(process.execPath, [...FLAGS, CHILD, ...args.map(String)]));

console.log('\nPast a limit: seconds until the refusal');
for (const name of Object.keys(past)) printFigure(name, run('past', name).cpuMs / 1000, { atMost: 1 });

console.log('\nAt a limit: seconds, and the cost against a tenth of the input');
for (const name of Object.keys(worst)) {
  const [tenth, whole] = [0.1, 1].map((share) => run('worst', name, share).cpuMs);
  printFigure(name, whole / 1000);
  printFigure('  times that of a tenth', whole / tenth, { atMost: 15 });
}

console.log(`\nMiB more held after ${CALLS} distinct`);
for (const name of ['kids', 'URLs', 'did:key identifiers', 'replay ids']) {
  printFigure(name, run('caches', name, CALLS).grownMiB, { atMost: 32 });
}
