// `npm run corpus`: writes fixtures/index.json, fixtures/cases/ and the signed samples.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { corpusFiles } from './corpus.mjs';

const fixtures = new URL('../../../fixtures/', import.meta.url);
const files = corpusFiles();

rmSync(new URL('cases', fixtures), { recursive: true, force: true });
for (const [path, bytes] of files) {
  const file = new URL(path, fixtures);
  mkdirSync(new URL('.', file), { recursive: true });
  writeFileSync(file, bytes);
}
console.log(`Wrote ${files.size} files.`);
