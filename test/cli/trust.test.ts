import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { defaultModel } from '../../src/exports/trust.js';
import { workspace } from '../support/cli.js';
import { minimalManifest } from '../support/manifest.js';

const { file, run } = workspace();
const config = ['--config', resolve('fixtures/samples/manifest.options.json')];
const sample = (...flags) => run(['verify', resolve('fixtures/samples/manifest.json'), ...config, ...flags]);
const { evaluation, explanation } = JSON.parse(sample('--json').stdout);

it('prints five bars, the profile, the risks and the steps', () => {
  const { status, stdout } = sample();
  const bars = [...stdout.matchAll(/^ {2}(\w+) +(█*)(░*) +(\d+)$/gm)];
  expect(status).toBe(0);
  expect(bars.map(([, name, full, empty, score]) => [name, Number(score), full.length, (full + empty).length])).toEqual(
    Object.entries(evaluation.trustVector).map(([name, score]) => [name, score, Math.round(Number(score) / 4), 25]),
  );
  expect(stdout).toMatch(/profile +TRANSACTIONAL/);
  for (const text of [...evaluation.riskFactors, ...explanation.steps.map(({ advice }) => advice)]) {
    expect(stdout).toContain(text);
  }
  expect(stdout).not.toContain('integrity.registration');
});

it('lists every signal with --explain, with its provenance and points', () => {
  const rows = [...sample('--explain').stdout.matchAll(/^ {4}(\w+\.[\w-]+) +(\w+) +(-?[\d.]+) of/gm)];
  expect(rows).toHaveLength(defaultModel.signals.length);
  expect(rows.map((row) => row.slice(1))).toEqual(
    explanation.signals.map(({ id, provenance, points }) => [id, provenance, points.toFixed(1)]),
  );
});

it('scores a manifest that no log seals, and prints no bars for a broken one', () => {
  const bare = run(['verify', file('bare.json', minimalManifest()), ...config]);
  expect([bare.status, bare.stdout]).toEqual([1, expect.stringMatching(/█.*manifest_unattested/s)]);
  const broken = run(['verify', file('broken.json', { manifestVersion: '1.0.0' }), ...config]);
  expect([broken.status, broken.stdout]).toEqual([1, expect.stringMatching(/^[^░]*schema_invalid/)]);
});
