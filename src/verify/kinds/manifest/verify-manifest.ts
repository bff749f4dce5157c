import { meetsProfile, type Profile } from '../../../encoding/profile.js';
import { refuse } from '../../../problem/error.js';
import { type Problem, problem, verdict } from '../../../problem/problem.js';
import { Dossier } from '../../../trust/dossier.js';
import { evaluate, type TrustReport } from '../../../trust/evaluate.js';
import type { Fact } from '../../../trust/facts.js';
import { dated } from '../../../trust/read-facts.js';
import { readSettings } from '../../../trust/settings.js';
import type { ObjectInput } from '../../input.js';
import type { Context } from '../../kind.js';
import { Agent } from './agent.js';
import { weighEvidence } from './evidence.js';
import type { ManifestOptions, ManifestResult } from './kind.js';
import { readParts } from './parts.js';
import { checkSeal } from './seal.js';

export async function verifyManifest(input: ObjectInput, context: Context<ManifestOptions>): Promise<ManifestResult> {
  if (context.isNested) refuse('unexpected_kind', 'A manifest is not evidence; expected something that is signed.');
  const { facts: given, model, profile, interactionContext, subject, minimumProfile, signal } = context.settings;
  const settings = readSettings({ now: context.clock.now, facts: given, model, profile, interactionContext });
  const parts = readParts(input, context.limits);
  const known = (found: Fact[]) => [...settings.facts, ...found.map(dated)];
  const dossierOf = (found: Fact[]) => new Dossier(parts.manifest.agentIdentity.ansName, known(found), settings.now);

  const seal = await checkSeal(parts, context);
  const agent = new Agent(dossierOf(seal.facts), seal.event, subject);
  const evidence = await weighEvidence(parts.evidence, agent, context);
  // An evaluation that was cut short may lack the bad news.
  signal?.throwIfAborted();
  const facts = [...seal.facts, ...evidence.facts];
  const report = evaluate(parts.manifest, { ...settings, facts: known(facts) });

  const subjectPolicy = agent.checkPolicy();
  const warnings = [...seal.warnings, ...subjectPolicy.warnings, ...evidence.warnings];
  const errors = [
    ...seal.errors,
    ...checkNotRevoked(dossierOf(facts), seal.errors),
    ...subjectPolicy.errors,
    ...checkProfile(report, minimumProfile, warnings),
  ];
  return { kind: 'manifest', ...verdict(errors, warnings), ...report, facts };
}

/** A revocation counts wherever it comes from, since the entry that seals the manifest stays valid after one. */
function checkNotRevoked(dossier: Dossier, reported: readonly Problem[]): Problem[] {
  if (dossier.revocations().length === 0 || reported.some(({ code }) => code === 'revoked')) return [];
  return [problem('revoked', 'The agent has been revoked since it was registered. Do not connect.')];
}

function checkProfile(report: TrustReport, minimum: Profile | undefined, warnings: readonly Problem[]): Problem[] {
  const { recommendedProfile, interactionContext } = report.evaluation;
  if (!minimum || meetsProfile(recommendedProfile, minimum)) return [];
  const { baseProfile, limits } = report.explanation;
  const limit = limits.find(({ profile }) => !meetsProfile(profile, minimum));
  const remedy = meetsProfile(baseProfile, minimum)
    ? `Have the agent authenticate with ${interactionContext?.requiredAuthUpgrade} or stronger, over TLS.`
    : (limit?.reason ?? 'The explanation lists what would raise it.');
  const found = problem(
    'profile_insufficient',
    `The profile is ${recommendedProfile}; expected at least ${minimum}. ${remedy}`,
  );
  return [warnings.some(({ retryable }) => retryable) ? { ...found, retryable: true } : found];
}
