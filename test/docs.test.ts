/**
 * Runs every `js` block of README.md, spec/ and the TSDoc comments against the built package, each as its own module.
 * A comment after `console.log(…);` is the line that it must print.
 */
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';

const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(ending))
    .map((file) => `${folder}/${file}`);

function examplesIn(file) {
  const text = readFileSync(file, 'utf8').replace(file.endsWith('.ts') ? /^ +\* ?/gm : /^$/, '');
  return [...text.matchAll(/^```js\n(.*?)^```/gms)].map(([, code], index) => [`${file} #${index + 1}`, code]);
}

const examples = ['README.md', ...filesIn('spec', '.md'), ...filesIn('src', '.ts')].flatMap(examplesIn);

describe('examples', () => {
  it.each(examples)('%s', async (_name, code) => {
    const expected = [...code.matchAll(/console\.log\(.*\); \/\/ (.*)$/gm)].map(([, line]) => line);
    expect(expected, 'an example shows what it prints').not.toEqual([]);
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', code]);
    expect(stdout.trimEnd().split('\n')).toEqual(expected);
  });
});
