/**
 * Runs every `js` block of README.md, spec/ and the TSDoc comments against the built package, each as its own module.
 * A comment after `console.log(…);` is the line that it must print. A `console` block is one command and its output.
 */
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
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

const pages = ['README.md', ...filesIn('spec', '.md')];
const examples = [...pages, ...filesIn('src', '.ts')].flatMap(examplesIn);

describe('examples', () => {
  it.each(examples)('%s', async (_name, code) => {
    const expected = [...code.matchAll(/console\.log\(.*\); \/\/ (.*)$/gm)].map(([, line]) => line);
    expect(expected, 'an example shows what it prints').not.toEqual([]);
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', code]);
    expect(stdout.trimEnd().split('\n')).toEqual(expected);
  });
});

const sessions = pages.flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```console\n\$ attestary (.*?)\n(.*?)^```/gms)].map((found) =>
    found.slice(1),
  ),
);

it.each(sessions)('attestary %s', async (command, output) => {
  const { stdout } = await promisify(execFile)(process.execPath, ['dist/cli.js', ...command.split(' ')]).catch(
    (failed) => failed,
  );
  expect(stdout).toBe(output);
});

it('every link leads to a file, and the README lists every page', () => {
  const linksOf = (page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) =>
      join(dirname(page), target),
    );
  expect(pages.flatMap(linksOf).filter((target) => !existsSync(target))).toEqual([]);
  expect(linksOf('README.md')).toEqual(expect.arrayContaining(filesIn('spec', '.md')));
});
