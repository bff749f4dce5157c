import { p256 } from '@noble/curves/p256';
import { sha256 } from '@noble/hashes/sha256';
import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import canonicalize from 'canonicalize';
import * as cborg from 'cborg';
import { describe, expect, it } from 'vitest';
import { createRecorder } from '../../src/exports/air.js';
import { verify } from '../../src/exports/index.js';
import { action, keys, operator, recorderOptions } from '../support/air.js';
import { keyPair } from '../support/keys.js';
import { describeVectors, vectorJson } from '../support/vectors.js';

const bytes = (text) => Buffer.from(text, 'base64url');
const pointOf = ({ x, y }) => Buffer.concat([Buffer.of(4), bytes(x), bytes(y)]);

async function write(options) {
  const recorder = createRecorder({ ...recorderOptions, agentId: 'agent-é🛒', ...options });
  return [
    await recorder.record(action),
    await recorder.record({
      ...action,
      action_type: 'payment_execution',
      input_summary: 'Card 4242',
      outcome_summary: 'Paid\n"5 €"\u2028',
      reasoning: 'because',
      auth_context: { token_type: 'Bearer', scopes: ['pay'] },
      tool_calls: [{ tool_id: 'pay', tool_type: 'api_call', input: {}, output: 1e21, is_write: true }],
      external_refs: [{ ref_type: 'payment_ref', ref_value: '7' }],
      redact: ['input_summary'],
    }),
    await recorder.rotate({ keyId: 'operator-2', key: keyPair().privateKey }),
    await recorder.record({ ...action, action_type: 'com.example.custom-action' }),
  ];
}

/** Section 6.1 on other libraries. Gives the steps that fail. */
function failedSteps(records) {
  let previous = Buffer.alloc(32);
  let point = pointOf(operator.jwk);
  return records.flatMap(({ payload, stored, signed }, index) => {
    const content = sha256(canonicalize(payload));
    const agent = Buffer.from(payload.agent_id);
    const numbers =
      payload.action_timestamp_ms.toString(16).padStart(16, '0') + agent.length.toString(16).padStart(8, '0');
    const chain = sha256(Buffer.concat([content, previous, Buffer.from(numbers, 'hex'), agent]));
    const steps = [
      Buffer.compare(content, stored('content_hash')) === 0,
      Buffer.compare(chain, stored('chain_hash')) === 0 && Buffer.compare(previous, stored('prev_chain_hash')) === 0,
      p256.verify(signed.signature, sha256(signed.data ?? chain), point, { lowS: false, format: 'compact' }),
      signed.sequence === index,
    ];
    previous = chain;
    if (payload.action_type === 'key_rotation') point = pointOf(JSON.parse(payload.external_refs[0].ref_value));
    return steps.flatMap((passes, step) => (passes ? [] : [`${index}:${step + 1}`]));
  });
}

const fromJson = ({ integrity, ...payload }) => ({
  payload,
  stored: (name) => bytes(integrity[name]),
  signed: { signature: bytes(integrity.signature), sequence: integrity.sequence_number },
});

function fromCose(message) {
  const [serialized, , payload, signature] = cborg.decode(message.subarray(1), { useMaps: true });
  const header = cborg.decode(serialized, { useMaps: true });
  const data = cborg.encode(['Signature1', serialized, new Uint8Array(0), payload]);
  return {
    payload: JSON.parse(Buffer.from(payload)),
    stored: (name) => header.get(name),
    signed: { signature, data, sequence: header.get('sequence_number') },
  };
}

describe('a verifier on @noble/curves, canonicalize and cborg', () => {
  it('accepts both forms of what the recorder writes', async () => {
    expect(failedSteps((await write()).map(fromJson))).toEqual([]);
    expect(failedSteps((await write({ format: 'cose' })).map(fromCose))).toEqual([]);
  });

  it('refuses an edit', async () => {
    const records = await write();
    records[3].jurisdiction = 'FR';
    expect(failedSteps(records.map(fromJson))).toEqual(['3:1', '3:2', '3:3']);
  });
});

it.each(['json', 'cose'])('takes a signer that signs digests, as %s', async (format) => {
  const secret = bytes(operator.privateKey.export({ format: 'jwk' }).d);
  const sign = (digest) => p256.sign(digest, secret).toDERRawBytes();
  const records = await write({ key: undefined, sign, signatureInput: 'digest', format });
  expect((await verify(records, { keys, signatureInput: 'digest' })).errors).toEqual([]);
});

describeVectors('the published schema', () => {
  it('accepts what the recorder writes', async () => {
    const validate = addFormats(new Ajv()).compile(vectorJson('air/air.schema.json'));
    for (const record of await write()) expect(validate(record) || validate.errors).toBe(true);
  });
});
