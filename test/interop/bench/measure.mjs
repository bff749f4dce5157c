/** Shared by the benchmarks. Figures are ratios within one run, because absolute times say more of the machine. */

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * Times each contender on every input, in alternating rounds. Gives the microseconds for one input, by name: the first
 * contender's median, times the median ratio to it within a round, so that a machine whose speed drifts cancels out.
 * A contender that gives a falsy answer stops the run.
 */
export async function race(contenders, inputs, { rounds = 15, warmUp = 3 } = {}) {
  const samples = mapValues(contenders, () => []);
  for (let round = -warmUp; round < rounds; round++) {
    for (const [name, run] of Object.entries(contenders)) {
      const start = performance.now();
      for (const input of inputs) {
        const answer = run(input);
        if (!(answer instanceof Promise ? await answer : answer)) throw new Error(`${name} refused its input.`);
      }
      if (round >= 0) samples[name].push(((performance.now() - start) * 1000) / inputs.length);
    }
  }
  const [first] = Object.values(samples);
  return mapValues(samples, (times) => median(first) * median(times.map((time, round) => time / first[round])));
}

export function printTimes(title, times, unit = 'µs') {
  console.log(`\n${title}`);
  for (const [name, time] of Object.entries(times))
    console.log(`  ${name.padEnd(44)}${time.toFixed(1).padStart(10)} ${unit}`);
}

/** Prints a figure beside its target: `{ atMost }` or `{ atLeast }`. A miss is reported, not thrown. */
export function printFigure(label, value, { atMost, atLeast } = {}) {
  const isMet = value <= (atMost ?? Infinity) && value >= (atLeast ?? -Infinity);
  const bound = atMost === undefined ? `at least ${atLeast}` : `at most ${atMost}`;
  const target = (atMost ?? atLeast) === undefined ? '' : `  (${bound}: ${isMet ? 'met' : 'MISSED'})`;
  console.log(`  ${label.padEnd(44)}${value.toFixed(2).padStart(10)}${target}`);
}
