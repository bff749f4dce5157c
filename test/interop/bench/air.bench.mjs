// AIR chains against a plain loop, and peak memory on a long stream. AIR_RECORDS sets the stream's length.
import { execFileSync } from 'node:child_process';
import { createHash, createPublicKey, generateKeyPairSync, verify as verifySignature } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, createWriteStream, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import canonicalize from 'canonicalize';
import { createRecorder } from '../../../dist/air.js';
import { verify } from '../../../dist/index.js';
import { mapValues, printFigure, printTimes, race } from './measure.mjs';

const RECORDS = Number(process.env.AIR_RECORDS ?? 50_000);
const SHORT = Math.ceil(RECORDS / 10);
const RACED = Math.min(RECORDS, 5000);

async function writeChain(file, count, key) {
  const identity = { agentId: 'shop-agent', agentVersion: '2.1.0', operatorId: 'example.com', keyId: 'k1', key };
  const recorder = createRecorder({ ...identity, jurisdiction: 'DE', retentionClass: 'operational_1yr' });
  const output = createWriteStream(file);
  for (let order = 0; order < count; order++) {
    const record = await recorder.record({
      action_type: 'external_commitment',
      input: { order },
      outcome: `placed ${order}`,
      input_summary: `Place order ${order}`,
      tool_calls: [{ tool_id: 'orders.create', tool_type: 'api_call', input: order, output: 'ok', is_write: true }],
    });
    if (!output.write(`${JSON.stringify(record)}\n`)) await once(output, 'drain');
  }
  await once(output.end(), 'close');
  return file;
}

/** Section 6.1 as anyone would first write it. It checks no schema, duplicate key, fork or rotation. */
function plainLoop(text, key) {
  const sha256 = (data) => createHash('sha256').update(data).digest();
  let previous = Buffer.alloc(32);
  let sequence = 0;
  for (const line of text.trimEnd().split('\n')) {
    const { integrity, ...payload } = JSON.parse(line);
    const content = sha256(canonicalize(payload));
    const agent = Buffer.from(payload.agent_id);
    const numbers = Buffer.alloc(12);
    numbers.writeBigUInt64BE(BigInt(payload.action_timestamp_ms));
    numbers.writeUInt32BE(agent.length, 8);
    previous = sha256(Buffer.concat([content, previous, numbers, agent]));
    const signature = Buffer.from(integrity.signature, 'base64url');
    const passes =
      content.toString('base64url') === integrity.content_hash &&
      previous.toString('base64url') === integrity.chain_hash &&
      verifySignature('sha256', previous, { key, dsaEncoding: 'ieee-p1363' }, signature) &&
      integrity.sequence_number === sequence++;
    if (!passes) return false;
  }
  return true;
}

async function compare(file, key) {
  const text = readFileSync(file, 'utf8');
  const ours = (signatures) => async () => (await verify(text, { keys: { k1: key }, signatures })).valid;
  const contenders = { plain: () => plainLoop(text, key), all: ours('all'), last: ours('last') };
  const times = await race(contenders, [text], { rounds: 15, warmUp: 1 });
  const perRecord = mapValues(times, (time) => time / RACED);
  printTimes(`An AIR of ${Math.round(text.length / RACED)} bytes, in a chain of ${RACED}`, perRecord);
  printFigure('times as fast as the plain loop', times.plain / times.all, { atLeast: 1.7 });
  printFigure("with signatures: 'last'", times.plain / times.last, { atLeast: 5 });
}

/** Runs in a process of its own, so that the peak is that of verifying. */
async function stream(file, pem) {
  const start = performance.now();
  const { valid, count } = await verify(createReadStream(file), { keys: { k1: pem } });
  if (!valid) throw new Error('The chain was refused.');
  console.log(
    JSON.stringify({ time: (performance.now() - start) / count, peak: process.resourceUsage().maxRSS * 1024 }),
  );
}

async function main(folder) {
  const { privateKey, publicKey } = generateKeyPairSync('ec', {
    namedCurve: 'P-256',
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  const streamed = async (count) => {
    const file = await writeChain(join(folder, 'streamed.jsonl'), count, privateKey);
    return JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), file, publicKey]));
  };
  const short = await streamed(SHORT);
  const long = await streamed(RECORDS);
  await compare(await writeChain(join(folder, 'raced.jsonl'), RACED, privateKey), createPublicKey(publicKey));
  console.log(`\nA stream of ${RECORDS} records`);
  printFigure('peak memory, MB', long.peak / 1e6, { atMost: 250 });
  printFigure(`time a record, over that for ${SHORT}`, long.time / short.time, { atMost: 1.2 });
}

if (process.argv.length > 2) {
  await stream(process.argv[2], process.argv[3]);
} else {
  const folder = mkdtempSync(join(tmpdir(), 'attestary-air-'));
  await main(folder).finally(() => rmSync(folder, { recursive: true }));
}
