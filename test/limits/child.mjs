// node child.mjs <file> <case> [share]: runs one case, and prints its codes and the CPU time of the call alone.
const [file, name, share = 1] = process.argv.slice(2);
const { default: cases } = await import(`./${file}.mjs`);
const call = await cases[name](Number(share));

const before = process.cpuUsage();
const answer = await Promise.resolve()
  .then(call)
  .catch((error) => (error.name === 'AttestaryError' ? { errors: error.problems } : Promise.reject(error)));
const { user, system } = process.cpuUsage(before);

const parts = [answer, ...(answer.attestations ?? [])];
const codes = new Set(
  parts.flatMap(({ errors = [], warnings = [] }) => [...errors, ...warnings].map(({ code }) => code)),
);
console.log(
  JSON.stringify({ valid: answer.valid, codes: [...codes], cpuMs: (user + system) / 1000, grownMiB: answer.grownMiB }),
);
