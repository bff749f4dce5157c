/** Makes signed AIR chains straight from the specification, sharing no code with the library. */
import { createHash, sign } from 'node:crypto';
import { keyPair } from './keys.js';

export const START = 1_780_000_000_000;
export const operator = keyPair('ES256', 'operator-1');
export const keys = { [operator.kid]: operator.publicKey };

export const sha256 = (data) => createHash('sha256').update(data).digest();

/** RFC 8785, for objects whose member names are not integers. */
export const sortedJson = (value) =>
  JSON.stringify(value, (_name, member) =>
    member?.constructor === Object
      ? Object.fromEntries(Object.entries(member).sort(([a], [b]) => (a < b ? -1 : 1)))
      : member,
  );

/** A conformant record without its envelope. */
export function payloadOf(sequence = 0, members = {}) {
  const agent = members.agent_id ?? 'agent-1';
  const tag = sha256(`${agent} ${sequence}`).toString('hex').slice(0, 12);
  return {
    schema_version: 'air-1.0',
    record_id: `019e7000-0000-7000-8000-${tag}`,
    session_id: '019e7000-0000-7000-8000-000000000000',
    action_type: 'external_commitment',
    action_subtype: null,
    action_timestamp_ms: START + 1000 * sequence,
    captured_timestamp_ms: START + 1000 * sequence + 5,
    written_timestamp_ms: null,
    agent_id: agent,
    agent_version: '1.0',
    agent_did: null,
    agent_workload_id: null,
    operator_id: 'operator.example',
    operator_pubkey_id: operator.kid,
    principal_id: null,
    delegation_chain: null,
    intent_attestation: null,
    auth_context: null,
    input_hash: sha256(`input ${sequence}`).toString('base64url'),
    input_summary: `Order ${sequence} für 5 € 🛒`,
    outcome_state: 'completed',
    outcome_hash: sha256(`outcome ${sequence}`).toString('base64url'),
    outcome_summary: null,
    tool_calls: [],
    jurisdiction: 'DE',
    retention_class: 'operational_1yr',
    policy_refs: [],
    external_refs: [],
    parent_record_id: null,
    workflow_id: null,
    trace_id: null,
    consumer_instructions: null,
    reasoning_hash: null,
    redaction_receipts: [],
    ...members,
  };
}

/** Signs a payload as the record after `previous`, which is a record or nothing. */
export function seal(payload, previous, options = {}) {
  const { signer = operator, encoding = 'base64url', dsaEncoding = 'ieee-p1363', signatureInput } = options;
  const content = sha256(sortedJson(payload));
  const before = previous ? Buffer.from(previous.integrity.chain_hash, encoding) : Buffer.alloc(32);
  const agent = Buffer.from(payload.agent_id);
  const numbers = Buffer.alloc(12);
  numbers.writeBigUInt64BE(BigInt(payload.action_timestamp_ms));
  numbers.writeUInt32BE(agent.length, 8);
  const link = Buffer.concat([content, before, numbers, agent]);
  const signature = sign('sha256', signatureInput === 'digest' ? link : sha256(link), {
    key: signer.privateKey,
    dsaEncoding,
  });
  const integrity = {
    content_hash: content.toString(encoding),
    prev_chain_hash: before.toString(encoding),
    chain_hash: sha256(link).toString(encoding),
    sequence_number: previous ? previous.integrity.sequence_number + 1 : 0,
    signature: signature.toString(encoding),
  };
  return { ...payload, integrity };
}

/** The record after `previous`, of the same agent unless `members` says otherwise. */
export function nextRecord(previous, members = {}, options = {}) {
  const sequence = previous ? previous.integrity.sequence_number + 1 : 0;
  const defaults = { agent_id: previous?.agent_id ?? 'agent-1', operator_pubkey_id: (options.signer ?? operator).kid };
  return seal(payloadOf(sequence, { ...defaults, ...members }), previous, options);
}

/** `count` records. `members` is an object, or a function of the position; `after` is the record to go on from. */
export function makeChain(count, { members = {}, after, ...options } = {}) {
  const records = [];
  for (let index = 0; index < count; index++) {
    records.push(nextRecord(records.at(-1) ?? after, members instanceof Function ? members(index) : members, options));
  }
  return records;
}

/** The members of a record that hands over to the key pair `next`. */
export const rotationTo = (next) => ({
  action_type: 'key_rotation',
  external_refs: [{ ref_type: 'operator_pubkey', ref_value: JSON.stringify(next.jwk), ref_system: null }],
});

export const headOf = ({ integrity }) => ({ sequence: integrity.sequence_number, chainHash: integrity.chain_hash });

export const jsonLines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

/** Problems as `code@index`, for comparing where a chain was refused. */
export const located = (problems) =>
  problems.map(({ code, index }) => (index === undefined ? code : `${code}@${index}`));

/** What `createRecorder` needs to write for {@link keys}. */
export const recorderOptions = {
  agentId: 'agent-1',
  agentVersion: '1.0',
  operatorId: 'operator.example',
  keyId: operator.kid,
  key: operator.privateKey,
  jurisdiction: 'DE',
  retentionClass: 'operational_1yr',
};

export const action = { action_type: 'external_commitment', input: 'book it', outcome: { booked: true } };
