import type { JsonObject } from '../../../encoding/json.js';
import { matches } from '../../../encoding/shape.js';
import type { Fact } from '../../../trust/facts.js';
import { asset, proofSystem } from '../../../trust/manifest.js';
import type { Context } from '../../../verify/kind.js';
import type { ManifestSettings } from '../../../verify/kinds/manifest/kind.js';
import { checkSolvency, type SolvencyResult } from '../../../verify/solvency/check.js';
import { readSolvencyPolicy, type SolvencyPolicy } from '../../../verify/solvency/policy.js';
import type { FreshProof } from '../records.js';

const TRUSTS_NOTHING: SolvencyPolicy = { circuits: [], chains: new Map() };

export function checkAnswer(answer: JsonObject, agent: string, call: Context, nonce?: string): Promise<SolvencyResult> {
  const policy = (call.settings as ManifestSettings).solvency?.read(readSolvencyPolicy) ?? TRUSTS_NOTHING;
  return checkSolvency(answer, { agent, nonce, policy, network: call.network, clock: call.clock });
}

/** A stored answer counts until its block is too old. While the chain cannot be asked, it fades (7.5). */
export async function proofFacts({ answer, verifiedAt }: FreshProof, subject: string, call: Context): Promise<Fact[]> {
  const [error] = (await checkAnswer(answer, subject, call)).errors;
  const { type: system, minimumBalance, chainId } = answer;
  if (error && error.code !== 'chain_unavailable') return [];
  if (!matches(proofSystem, system) || !matches(asset, answer.asset)) return [];
  const base = { subject, source: `challenge on chain ${chainId}`, observedAt: verifiedAt };
  const proof: Fact = {
    type: 'solvency-proof',
    ...base,
    system,
    asset: answer.asset,
    minimumBalance: `${minimumBalance}`,
  };
  return error ? [proof, { type: 'source-down', ...base }] : [proof];
}
