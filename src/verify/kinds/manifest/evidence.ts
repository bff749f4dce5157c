import { problemsOf } from '../../../problem/error.js';
import { type Problem, within } from '../../../problem/problem.js';
import type { Context } from '../../kind.js';
import type { VerifyResult } from '../../kinds.js';
import type { Agent } from './agent.js';
import { chainFacts } from './facts/air-chain.js';
import { bundleFacts } from './facts/bundle.js';
import { credentialFacts } from './facts/credential.js';
import { type Findings, ignore, merge } from './facts/findings.js';
import { entryFacts } from './facts/log-entry.js';
import { verascoreFacts } from './facts/verascore.js';

/** Each piece is verified as its own kind. One that fails, or is about someone else, becomes warnings and no more. */
export async function weighEvidence(pieces: readonly unknown[], agent: Agent, context: Context): Promise<Findings> {
  const findings = pieces.map(async (piece, index) => {
    // Anyone can be an unknown issuer, the agent included.
    const result = (await context.verifyNested(piece, { allowUnknownIssuers: false })) as VerifyResult;
    const { facts, warnings } = findingsOf(result, agent);
    return { facts, warnings: warnings.map((found: Problem) => within(`evidence[${index}]`, found)) };
  });
  return merge(await Promise.all(findings));
}

function findingsOf(result: VerifyResult, agent: Agent): Findings {
  // These two can be of use though not valid: a bundle for its other entries, a log entry for its revocation.
  if (result.kind === 'bundle' && result.attestations.length > 0) return bundleFacts(result, agent);
  const isUsable = result.valid || (result.kind === 'log-entry' && result.sealed !== undefined);
  if (!isUsable) return { facts: [], warnings: result.errors };
  try {
    return { facts: factsOf(result, agent), warnings: [...result.errors, ...result.warnings] };
  } catch (error) {
    return { facts: [], warnings: problemsOf(error) };
  }
}

function factsOf(result: VerifyResult, agent: Agent): Findings['facts'] {
  switch (result.kind) {
    case 'log-entry':
      return entryFacts(result, agent);
    case 'evidence':
      return verascoreFacts(result, agent);
    case 'credential':
      return credentialFacts(result, agent);
    case 'air-chain':
      return chainFacts(result, agent);
    default:
      return ignore(`no signal rests on the kind ${result.kind}`);
  }
}
