// npm run fuzz -- [target…] [--seed text] [--seconds for each target] [--case number]
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { parseArgs } from 'node:util';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string', default: randomBytes(4).toString('hex') },
    seconds: { type: 'string', default: '10' },
    case: { type: 'string' },
  },
});
for (const name of ['seconds', 'case']) {
  if (!/^\d+$/.test(values[name] ?? '0')) throw new TypeError(`--${name} must be a whole number.`);
}
console.log(`Seed ${values.seed}`);

const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--config', '.config/vitest.config.ts', 'test/interop/fuzz/'];
const targets = positionals.length > 0 ? ['--testNamePattern', `^(${positionals.join('|')})`] : [];
const settings = Object.entries(values).map(([name, value]) => [`ATTESTARY_FUZZ_${name.toUpperCase()}`, value]);
const env = { ...process.env, ...Object.fromEntries(settings) };
process.exitCode = spawnSync(process.execPath, [...vitest, ...targets], { stdio: 'inherit', env }).status ?? 1;
