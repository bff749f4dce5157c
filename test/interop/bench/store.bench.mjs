// Does a submit or a lookup cost more in a store of 100,000 records than in one of 10,000? All are in one chain.
import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { createEvidenceWriter, createRecorder } from '../../../dist/air.js';
import { memoryStore, postgresStore } from '../../../dist/store.js';
import { fileStore } from '../../../dist/store-file.js';
import { printFigure, printTimes, race } from './measure.mjs';

const SIZES = [10_000, 100_000];
const ROUNDS = { rounds: 15, warmUp: 3 };
const CALLS = Array.from({ length: 40 });
const SPARE = (ROUNDS.rounds + ROUNDS.warmUp) * CALLS.length;
const SERVER = process.env.ATTESTARY_POSTGRES;

const { privateKey: key, publicKey } = generateKeyPairSync('ec', {
  namedCurve: 'P-256',
  publicKeyEncoding: { type: 'spki', format: 'pem' },
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
});
const writerOn = (store) => createEvidenceWriter({ store, keys: { k: publicKey }, signer: { keyId: 'c', key } });
const cleanUps = [];

const OPENERS = {
  memoryStore,
  async fileStore() {
    const directory = mkdtempSync(join(tmpdir(), 'attestary-bench-'));
    const store = await fileStore(directory);
    cleanUps.push(() => store.close().then(() => rmSync(directory, { recursive: true })));
    return store;
  },
  async postgresStore() {
    const schema = `bench_${randomBytes(8).toString('hex')}`;
    const pool = new pg.Pool({ connectionString: SERVER, options: `-c search_path=${schema}` });
    await pool.query(`CREATE SCHEMA ${schema}`);
    cleanUps.push(() => pool.query(`DROP SCHEMA ${schema} CASCADE`).then(() => pool.end()));
    return postgresStore(pool);
  },
};

/** Signs and admits each record once. Gives, for each size, the entries stored by then and the records that follow. */
async function prepare() {
  const recorder = createRecorder({
    agentId: 'agent',
    agentVersion: '1',
    operatorId: 'operator',
    keyId: 'k',
    key,
    jurisdiction: 'DE',
    retentionClass: 'operational_1yr',
  });
  const store = memoryStore();
  const writer = writerOn(store);
  const [ids, stages] = [[], []];
  for (const size of SIZES) {
    const next = async () => {
      const record = await recorder.record({ action_type: 'external_commitment', input: ids.length, outcome: 'done' });
      ids.push((await writer.submit(record)).record_id);
      return record;
    };
    while (ids.length < size) await next();
    const entries = await store.list({ from: '', to: '~', limit: Number.MAX_SAFE_INTEGER });
    const following = [];
    while (following.length < SPARE) following.push(await next());
    stages.push({ size, ids, entries, following });
  }
  return stages;
}

async function operationsAt({ size, ids, entries, following }, store) {
  for (let at = 0; at < entries.length; at += 1000) await store.write(entries.slice(at, at + 1000));
  const writer = writerOn(store);
  const records = following.values();
  const anywhere = () => Math.floor(Math.random() * size);
  return {
    submit: () => writer.submit(records.next().value),
    get: () => writer.get(ids[anywhere()]),
    'getRange of 10': async (_, from = anywhere()) => (await writer.getRange('agent', from, from + 9)).length === 10,
  };
}

const stages = await prepare();
try {
  for (const [name, open] of Object.entries(OPENERS)) {
    if (name === 'postgresStore' && !SERVER) {
      console.log('\npostgresStore: skipped, since ATTESTARY_POSTGRES is not set');
      continue;
    }
    const small = await operationsAt(stages[0], await open());
    const large = await operationsAt(stages[1], await open());
    for (const operation of Object.keys(small)) {
      const contenders = { '10,000 records': small[operation], '100,000 records': large[operation] };
      const times = await race(contenders, CALLS, ROUNDS);
      printTimes(`${name}: ${operation}`, times);
      printFigure('100,000 against 10,000', times['100,000 records'] / times['10,000 records'], { atMost: 1.5 });
    }
  }
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
