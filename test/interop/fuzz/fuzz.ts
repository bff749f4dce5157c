/** Runs a target on numbered cases. Each case has its own random stream, so one can be run again alone. */
import { inspect } from 'node:util';
import { Worker } from 'node:worker_threads';
import { expect, test } from 'vitest';
import { type Random, randomFor } from './random.js';

const { ATTESTARY_FUZZ_SEED: seed = '1', ATTESTARY_FUZZ_SECONDS: seconds, ATTESTARY_FUZZ_CASE: only } = process.env;
const MAX_FAILURES = 5;
const HANG_MS = 60_000;
const PROTOTYPES = [Object, Array, String, Function, Map].map(({ prototype }) => prototype);

/** A loop that never yields stops every timer of its thread, so another thread has to report it. */
const WATCHDOG = `
  const { progress, command } = require('node:worker_threads').workerData;
  let last = -1;
  setInterval(() => {
    if (progress[0] === last) {
      require('node:fs').writeSync(2, 'A case hangs. To reproduce: ' + command + ' ' + last + '\\n');
      process.kill(process.pid, 'SIGKILL');
    }
    last = progress[0];
  }, ${HANG_MS});`;

const inheritedNames = () => PROTOTYPES.reduce((count, prototype) => count + Reflect.ownKeys(prototype).length, 0);

/** `note` records the mutant, to be shown if the case fails. The answer is whether the mutant was accepted. */
type Target = (random: Random, note: <T>(mutant: T) => T) => boolean | Promise<boolean>;

/** Tries `cases` mutants, or as many as fit in the time that `npm run fuzz` gives. */
export function fuzz(name: string, cases: number, target: Target): void {
  const command = `npm run fuzz -- ${name} --seed ${seed} --case`;
  test(name, { timeout: 0 }, async ({ onTestFinished }) => {
    const progress = new Int32Array(new SharedArrayBuffer(4));
    const watchdog = new Worker(WATCHDOG, { eval: true, execArgv: [], workerData: { progress, command } });
    onTestFinished(async () => void (await watchdog.terminate()));
    const end = Date.now() + 1000 * Number(seconds ?? 0);
    const failures = new Map<string, string>();
    let [tried, accepted] = [0, 0];
    do {
      progress[0] = Number(only ?? tried);
      const outcome = await runCase(target, randomFor(`${seed} ${name} ${progress[0]}`));
      if (outcome === true) accepted++;
      if (outcome.reason && !failures.has(outcome.reason)) {
        failures.set(outcome.reason, `${outcome.report}\nTo reproduce: ${command} ${progress[0]}`);
      }
      tried++;
    } while (!only && failures.size < MAX_FAILURES && (tried < cases || Date.now() < end));

    if (seconds) process.stdout.write(`${name}: ${tried} cases, ${accepted} accepted\n`);
    if (failures.size > 0) throw new Error([...failures.values()].join('\n\n'));
    if (only) return;
    // A target that accepts nothing compares nothing, and one that accepts everything is not being mutated.
    expect(accepted).toBeGreaterThan(0);
    expect(accepted).toBeLessThan(tried);
  });
}

async function runCase(target: Target, random: Random) {
  const before = inheritedNames();
  let mutant: unknown;
  try {
    const isAccepted = await target(random, (noted) => {
      mutant = noted;
      return noted;
    });
    if (inheritedNames() !== before) throw new Error('A prototype was polluted.');
    return isAccepted;
  } catch (error) {
    const shown = mutant instanceof Uint8Array ? Buffer.from(mutant).toString('hex') : mutant;
    const text = inspect(shown, { depth: 12, breakLength: Infinity, compact: true, maxStringLength: 4000 });
    return { reason: String(error).slice(0, 100), report: `${error.stack}\nMutant: ${text}` };
  }
}
