// node exits.mjs <origin> <log> <folder>: uses the network, each store and each service, closes nothing, and must end.
import assert from 'node:assert/strict';
import { generateKeyPairSync } from 'node:crypto';
import { join } from 'node:path';
import { createVerifier, verify } from 'attestary';
import { createEvidenceWriter, createRecorder } from 'attestary/air';
import { createIngest } from 'attestary/evidence';
import { createTrustIndex } from 'attestary/provider';
import { memoryStore } from 'attestary/store';
import { fileStore } from 'attestary/store/file';
import { bundle, entry, ISSUER, key, sample, token, trust } from './inputs.mjs';

const [origin, log, folder] = process.argv.slice(2);
const { now } = trust;
const operator = generateKeyPairSync('ec', { namedCurve: 'P-256' });

function from(path) {
  const jwks = `${origin}${path}`;
  const sig = token({ iat: now / 1000, exp: now / 1000 + 60 });
  return [bundle([entry({ jwks, signed: null, sig })]), { now, issuers: [{ issuer: ISSUER, jwks, types: ['kyc'] }] }];
}

const codeOf = async (input, options) => (await verify(input, options)).attestations[0].errors[0]?.code;

assert.deepEqual(await createVerifier(from('/keys')[1]).warm(), []);
assert.equal(await codeOf(...from('/keys')), undefined);
assert.equal(await codeOf(...from('/moved')), undefined);
assert.equal(await codeOf(...from('/long-error')), 'key_unavailable');
assert.equal(await codeOf(...from('/keys-without-end')), 'key_unavailable');
const [input, options] = from('/silence');
assert.equal((await verify(input, { ...options, signal: AbortSignal.timeout(100) })).valid, false);

for (const store of [memoryStore(), await fileStore(join(folder, 'store'))]) {
  assert.ok(
    (
      await verify(input, {
        ...options,
        documents: { [`${origin}/silence`]: trust.documents[`${ISSUER}/jwks.json`] },
        replay: store,
      })
    ).valid,
  );

  const recorder = createRecorder({
    agentId: 'agent',
    agentVersion: '1',
    operatorId: 'operator',
    keyId: 'key',
    key: operator.privateKey,
    jurisdiction: 'DE',
    retentionClass: 'operational_1yr',
  });
  const writer = createEvidenceWriter({
    store,
    keys: { key: operator.publicKey },
    signer: { keyId: 'custodian', key: operator.privateKey },
  });
  await writer.submit(await recorder.record({ action_type: 'external_commitment', input: 'a', outcome: 'b' }));

  const { providers, documents } = trust;
  const ingest = createIngest({ providers, documents, now, store, offline: true });
  assert.ok((await ingest.submit(sample.evidence.find(({ jws }) => jws))).valid);

  const index = createTrustIndex({ did: 'did:web:index.example', key, store, now, logs: [JSON.parse(log)] });
  await index.crawl();
  await index.evaluate({ agentId: 'ans://v1.0.0.agent.example.com' });
}

// A socket that was given up closes a moment later.
await new Promise((resolve) => setTimeout(resolve, 200));
await new Promise(setImmediate);
console.log(JSON.stringify(process.getActiveResourcesInfo().filter((name) => /Timeout|TCP|TLS/.test(name))));
