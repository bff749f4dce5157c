import Ajv from 'ajv';
import Ajv2020 from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { exportJWK, generateKeyPair, jwtVerify, SignJWT } from 'jose';
import { expect, it } from 'vitest';
import { createIngest, signEvidence } from '../../src/exports/evidence.js';
import { verify } from '../../src/exports/index.js';
import { memoryStore } from '../../src/exports/store.js';
import { AGENT, IAT, NOW, publishBody, receiptOf, testAgent, testProvider } from '../support/evidence.js';
import { describeVectors, vectorJson } from '../support/vectors.js';

const acme = testProvider({ dimensionMap: { '*': 'negotiation' } });
const [a, b] = ['a', 'b'].map(testAgent);
const fresh = (store = memoryStore()) => createIngest({ ...acme.options, store });
const RUNS = { seed: 4, numRuns: 60 };

it.each(['ES256', 'ES384', 'EdDSA', 'PS256'])('verifies the %s evidence that jose signs', async (alg) => {
  const { privateKey, publicKey } = await generateKeyPair(alg);
  const jws = await new SignJWT({ sub: AGENT, iat: IAT, score: 5 })
    .setProtectedHeader({ alg, kid: 'acme-2026' })
    .sign(privateKey);
  const documents = { [acme.record.jwksUrl]: { keys: [{ ...(await exportJWK(publicKey)), kid: 'acme-2026' }] } };
  expect((await verify({ jws }, { ...acme.options, documents })).record).toMatchObject({ agentId: AGENT, score: 5 });
});

it('signs evidence that jose verifies', async () => {
  const { jws } = signEvidence(
    { sub: AGENT },
    { provider: 'acme', key: acme.pair.privateKey, ttlSeconds: 9, now: NOW },
  );
  const policy = { issuer: 'acme', subject: AGENT, maxTokenAge: 1, currentDate: new Date(NOW) };
  expect((await jwtVerify(jws, acme.pair.publicKey, policy)).payload.exp).toBe(NOW / 1000 + 9);
});

describeVectors("Concordia's schemas", () => {
  it('takes each outcome and reference that they allow', async () => {
    const schema = vectorJson('concordia/publish_envelope_contract.schema.json');
    const isBody = new Ajv().compile(schema);
    const isReference = new Ajv2020({ validateFormats: false }).compile(vectorJson('concordia/reference.schema.json'));
    const reference = { id: 'urn:1', type: 'mandate', relationship: 'fulfills', extensions: { a: 1 } };
    for (const status of schema.properties.data.properties.receipt.properties.outcome.properties.status.enum) {
      const body = publishBody(
        a,
        receiptOf(a, b, { outcome: { status }, fulfillment: undefined, references: [reference] }),
      );
      expect([isBody(body), isReference(reference)]).toEqual([true, true]);
      expect((await fresh().publish(body)).receipt).toMatchObject({
        outcome: status,
        cosigned: true,
        references: [{ id: 'urn:1', protocol: 'mandate', relation: 'fulfills', extensions: { a: 1 } }],
      });
    }
  });
});

it('keeps running scores that equal a recount, and that no replay moves', async () => {
  const offer = fc.record({
    session_id: fc.constantFrom('1', '2', '3'),
    outcome: fc.record({ status: fc.constantFrom('agreed', 'rejected') }),
    fulfillment: fc.record({ status: fc.constantFrom('fulfilled', 'disputed', 'pending') }),
    graceful_degradation: fc.boolean(),
  });
  const history = fc.array(fc.tuple(offer, fc.constantFrom(b, b, null)), { maxLength: 8 });
  const holds = fc.asyncProperty(history, async (offers) => {
    const store = memoryStore();
    const bodies = offers.map(([fields, signer]) => publishBody(a, receiptOf(a, b, fields, signer)));
    await Promise.all(bodies.map((body) => fresh(store).publish(body)));
    const scores = await fresh(store).scores(a.did);
    const points = (await fresh(store).receipts(a.did))
      .filter(({ cosigned }) => cosigned)
      .map(
        (r) =>
          50 * +(r.fulfillmentStatus === 'fulfilled') + 30 * +(r.outcome === 'agreed') + 20 * r.gracefulDegradation,
      );
    expect(scores.receipts).toBe(new Set(offers.flatMap(([fields, signer]) => (signer ? fields.session_id : []))).size);
    expect(scores.negotiation * scores.receipts).toBeCloseTo(points.reduce((sum, next) => sum + next, 0));
    for (const body of bodies) expect((await fresh(store).publish(body)).duplicate).toBe(true);
    expect(await fresh(store).scores(a.did)).toEqual(scores);
  });
  await fc.assert(holds, RUNS);
});

it('answers any value in a signed member with a verdict, never a fault', async () => {
  const claim = fc.constantFrom(
    'sub',
    'subject',
    'did',
    'iss',
    'type',
    'scope',
    'exp',
    'issued_at',
    'score',
    'jti',
    'receipt',
  );
  const member = fc.constantFrom('session_id', 'counterparty_did', 'outcome', 'parties', 'fulfillment', 'references');
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom('\ud800', 'did:\ud800', '__proto__', [null]));
  const holds = fc.asyncProperty(claim, member, value, async (claimName, memberName, found) => {
    const receipt = { ...receiptOf(a, b, {}, null), [memberName]: found };
    const jws = acme.token({ sub: a.did, type: 'concordia-receipt', receipt, [claimName]: found });
    const results = [await fresh().submit({ jws }), await fresh().publish(publishBody(a, receipt))];
    expect(results.flatMap(({ errors }) => errors).filter(({ code }) => /^(internal|store)_/.test(code))).toEqual([]);
  });
  await fc.assert(holds, { ...RUNS, numRuns: 300 });
});
