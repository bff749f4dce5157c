import { expect, it } from 'vitest';
import { signEvaluation } from '../../src/exports/credential.js';
import { verify } from '../../src/exports/index.js';
import { evaluateTrust } from '../../src/exports/trust.js';
import { credentialIssuer } from '../support/credential.js';
import { minimalManifest, NAME, NOW, PROFILE_FACTS } from '../support/manifest.js';
import { codes } from '../support/problems.js';

it('gives an evaluation that a relying party checks in one call once it is signed', async () => {
  const index = credentialIssuer();
  const { evaluation } = evaluateTrust(minimalManifest(), { now: NOW, facts: PROFILE_FACTS.TRANSACTIONAL });
  const signed = await signEvaluation(evaluation, { ...index.signer, validUntil: NOW + 60_000, created: NOW });
  const errorsAt = async (minimumProfile) =>
    codes((await verify(signed, { ...index.trust, now: NOW, subject: NAME, minimumProfile })).errors);
  expect([await errorsAt('TRANSACTIONAL'), await errorsAt('FIDUCIARY')]).toEqual([[], ['profile_insufficient']]);
});
