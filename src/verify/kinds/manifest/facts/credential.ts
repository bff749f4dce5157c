import { type Credential, periodOf } from '../../../../credential/data-model.js';
import { valuesOf } from '../../../../credential/recognize.js';
import { type JsonObject, ownMember } from '../../../../encoding/json.js';
import type { Fact } from '../../../../trust/facts.js';
import type { SignalId } from '../../../../trust/model/model.js';
import { sameName } from '../../../../trust/names.js';
import type { CredentialResult } from '../../credential/kind.js';
import type { Agent } from '../agent.js';
import { about, ignore, type Statement } from './findings.js';

/** By the credential's type, which may end in "Credential". */
export const CREDENTIAL_SIGNALS: Readonly<Record<string, SignalId>> = {
  SbomAttestation: 'integrity.sbom',
  OrganizationVerification: 'identity.organization',
  InsurancePolicy: 'solvency.insurance',
  PeerEndorsement: 'behavior.endorsements',
  UserReview: 'behavior.ratings',
  GuardrailCertification: 'safety.guardrails',
  SecurityAudit: 'safety.audit',
  ComplianceCertification: 'safety.compliance',
  ModelProvenance: 'safety.model',
};

const YES = /^(?:true|pass(?:ed)?|allow|active|valid|certified|compliant)$/i;
const NO = /^(?:false|fail(?:ed)?|deny|denied|rejected|revoked|non-?compliant)$/i;

export function credentialFacts(result: CredentialResult, agent: Agent): Fact[] {
  const { credential, issuer: source, subjects, expiresAt } = result as Required<CredentialResult>;
  agent.expectAmong(subjects);
  const [, issuerHost = ''] = /^did:web:([^:%]+)/.exec(source) ?? [];
  if (agent.is(source) || sameName(issuerHost, agent.host)) ignore('the agent issued it about itself');
  const signals = [credential.type]
    .flat()
    .flatMap((type) => ownMember(CREDENTIAL_SIGNALS, type.replace(/Credential$/, '')) ?? []);
  if (signals.length === 0) ignore(`its type is none of ${Object.keys(CREDENTIAL_SIGNALS).join(', ')}`);
  const statement = { source, issuedAt: periodOf(credential).from, expiresAt };
  return claimsAbout(agent, credential).flatMap((claims) =>
    [...new Set(signals)].map((signal) => factOf(signal, claims, statement, agent)),
  );
}

/** A credential may have several subjects, each with claims of its own. */
function claimsAbout(agent: Agent, { credentialSubject }: Credential): JsonObject[] {
  return valuesOf(credentialSubject).filter(({ id, agentId }) => {
    const subject = id ?? agentId;
    return typeof subject === 'string' && agent.is(subject);
  });
}

function factOf(signal: SignalId, claims: JsonObject, statement: Statement, agent: Agent): Fact {
  if (signal === 'behavior.ratings') {
    const { rating } = claims;
    if (typeof rating !== 'number' || rating < 0 || rating > 5) return ignore('it has no rating from 0 to 5');
    return { type: 'review', ...about(agent, { ...statement, isBadNews: rating < 3 }), rating };
  }
  const isYes = outcomeOf(claims);
  const base = about(agent, { ...statement, isBadNews: !isYes });
  if (signal === 'behavior.endorsements' && isYes) return { type: 'endorsement', ...base };
  return { type: 'assessment', ...base, signal, value: isYes ? 1 : -1 };
}

/** To issue a certificate is to say yes, unless its claims say otherwise. */
function outcomeOf({ pass, passed, result, outcome, verdict, status }: JsonObject): boolean {
  const answers = [pass, passed, result, outcome, verdict, status].filter((answer) => answer !== undefined);
  const says = (word: RegExp) => (answer: unknown) => typeof answer !== 'object' && word.test(String(answer));
  if (answers.some(says(NO))) return false;
  return answers.every(says(YES)) || ignore('its outcome is neither a pass nor a failure');
}
