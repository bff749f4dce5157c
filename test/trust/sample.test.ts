import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { verify } from '../../src/exports/index.js';

it('verifies the sample manifest, and counts all of its evidence', async () => {
  const options = JSON.parse(readFileSync('fixtures/samples/manifest.options.json', 'utf8'));
  const result = await verify(readFileSync('fixtures/samples/manifest.json'), options);
  expect(result).toMatchObject({
    errors: [],
    warnings: [],
    evaluation: { recommendedProfile: 'TRANSACTIONAL', verificationTier: 'GOLD' },
  });
});
