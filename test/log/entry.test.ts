import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { verify } from '../../src/exports/index.js';
import { keyPair } from '../support/keys.js';
import { agentEvent, fingerprint, LOG_TIME, testLog, uuidOf } from '../support/log.js';
import { codes } from '../support/problems.js';

const NAME = 'ans://v1.0.0.agent.example.com';
const HOUR = 3_600_000;

const log = testLog();
log.seal();
log.seal({ host: 'other.example.com', schemaVersion: 'V1' });
const REVOKED = log.seal({ eventType: 'AGENT_REVOKED', revocationReasonCode: 'KEY_COMPROMISE' });
const DEPRECATED = log.seal({ eventType: 'AGENT_DEPRECATED' });
const IDENTITY = log.sealEvent({ eventType: 'IDENTITY_VERIFIED', identityId: 'id-1', value: 'did:web:example.com' });

const check = (input, options) => verify(input, { logs: [log.trusted], now: LOG_TIME, ...options });
const entry = (changes) => ({ ...log.entry(0), ...changes });
const copyOf = (options) => Object.assign(testLog(options), { leaves: log.leaves });
const replaced = (bytes, from, to) => Buffer.from(bytes.toString('latin1').replace(from, to), 'latin1');

async function expectRefusal(input, code, path, options) {
  const result = await check(input, options);
  expect(result).toEqual({
    kind: 'log-entry',
    valid: false,
    included: false,
    errors: [expect.anything()],
    warnings: [],
  });
  expect([result.errors[0].code, result.errors[0].path]).toEqual([code, path]);
}

describe('a receipt', () => {
  it('verifies with its token and checkpoint, and gives plain JSON', async () => {
    const result = await check(log.entry(0));
    expect(result).toMatchObject({ valid: true, included: true, status: 'ACTIVE', leafIndex: 0, warnings: [] });
    expect(result.event).toEqual(log.event(0));
    expect(result.sealed).toMatchObject({ agentId: uuidOf(NAME), host: 'agent.example.com', version: '1.0.0' });
    expect(result.checkpoint.signedAt).toBe(new Date(LOG_TIME).toISOString());
    expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
  });

  const receipt = log.receipt(0);
  const forms = {
    bytes: new Uint8Array(receipt),
    'an ArrayBuffer': new Uint8Array(receipt).buffer,
    'untagged bytes': receipt.subarray(1),
    base64: receipt.toString('base64'),
    base64url: receipt.toString('base64url'),
    'wrapped base64': receipt.toString('base64').replace(/.{64}/g, '$&\r\n'),
    hex: receipt.toString('hex'),
    'prefixed hex': `0x${receipt.toString('hex').toUpperCase()}`,
    'a file of base64': Buffer.from(`\ufeff${receipt.toString('base64')}\n`),
    'a UTF-16 file of hex': Buffer.from(`\ufeff${receipt.toString('hex')}`, 'utf16le'),
  };
  it.each(Object.entries(forms))('is read as %s, alone or as a member', async (_, form) => {
    for (const input of [form, { receipt: form }]) {
      const result = await check(input);
      expect(result).toMatchObject({ kind: 'log-entry', valid: true, included: false });
      expect(codes(result.warnings)).toEqual(['inclusion_unproven', 'status_unknown']);
      expect([result.status, result.leafIndex]).toEqual([undefined, undefined]);
    }
  });

  it('is read from a stream, and from a Buffer that went through JSON', async () => {
    expect((await check(Readable.from([receipt.subarray(0, 5), receipt.subarray(5)]))).valid).toBe(true);
    expect((await check(JSON.stringify({ receipt }))).valid).toBe(true);
  });

  it.each([
    ['a changed entry', replaced(receipt, 'Test agent', 'Best agent'), 'signature_invalid'],
    ['a key of no trusted log', copyOf().receipt(0), 'issuer_untrusted'],
    ['the name of another log', log.receipt(0, { issuer: 'test.example.com' }), 'issuer_untrusted'],
    ['another index', log.receipt(0, { proof: { leafIndex: 1 } }), 'inclusion_invalid'],
    ['a short path', log.receipt(0, { proof: { path: [], root: undefined } }), 'inclusion_invalid'],
    ['the form of a status token', log.statusToken(0), 'malformed'],
    ['another data structure', log.sign1([[395, 2]], new Map(), log.leaves[0]), 'algorithm_unsupported'],
    ['no proof', log.sign1([[395, 1]], new Map(), log.leaves[0]), 'malformed'],
    ['no encoding', 'not base64!', 'malformed'],
  ])('is refused with %s', (_, given, code) => expectRefusal({ receipt: given }, code, 'receipt'));

  it('is refused when no log is trusted, when too large, and in a schema that is not known', async () => {
    await expectRefusal(receipt, 'issuer_untrusted', undefined, { logs: undefined });
    await expectRefusal({ receipt }, 'limit_exceeded', undefined, { limits: { maxBytes: 100 } });
    const later = log.fork();
    await expectRefusal(later.receipt(later.sealEvent(agentEvent(), 'V9')), 'schema_invalid');
    await expectRefusal(later.receipt(later.seal({ ansName: 'agent.example.com' })), 'schema_invalid', 'event.ansName');
  });

  it('never gives another event, nor inclusion elsewhere, when a byte changes', async () => {
    const checkpoint = log.checkpoint();
    for (let at = 0; at < receipt.length; at += at < 250 ? 1 : 37) {
      const changed = Buffer.from(receipt);
      changed[at] ^= 1;
      const result = await check({ receipt: changed, checkpoint });
      expect(codes(result.errors)).not.toContain('internal_error');
      if (result.valid) expect(result).toMatchObject({ event: log.event(0), included: true, leafIndex: 0 });
    }
  });
});

describe('an RFC 9942 receipt', () => {
  const receipt = log.receipt(1, { layout: 'rfc9942' });

  it('verifies with its entry in any form', async () => {
    const forms = [{ entry: log.leaves[1] }, { entry: log.envelope(1) }, { entry: log.leaves[1].toString('base64') }];
    for (const form of [...forms, log.badge(1)]) {
      const result = await check({ ...form, receipt, checkpoint: log.checkpoint() });
      expect(result).toMatchObject({ valid: true, included: true, event: log.event(1) });
    }
  });

  it('is refused with another entry, or none', async () => {
    await expectRefusal({ receipt, entry: log.envelope(0) }, 'signature_invalid', 'receipt');
    await expectRefusal({ receipt }, 'malformed', 'receipt');
    await expectRefusal({ receipt: log.receipt(1), entry: log.envelope(0) }, 'inclusion_invalid', 'receipt');
  });

  it('must lead to the root when that is attached', async () => {
    const attached = Buffer.concat([receipt.subarray(0, -67), Buffer.of(0x58, 32), log.root(), receipt.subarray(-66)]);
    expect((await check({ receipt: attached, entry: log.envelope(1) })).valid).toBe(true);
    await expectRefusal({ receipt: attached, entry: log.envelope(0) }, 'inclusion_invalid', 'receipt');
  });
});

describe('a checkpoint', () => {
  const note = log.checkpoint();
  const [origin, size, root, , derLine, jwsLine] = note.split('\n');
  const noteOf = (...lines) => [origin, size, root, '', ...lines, ''].join('\n');
  const witness = `— witness ${Buffer.alloc(68, 7).toString('base64')}`;

  it.each([
    ['CRLF and a byte order mark', `\ufeff${note.replaceAll('\n', '\r\n')}`],
    ['base64', Buffer.from(note).toString('base64')],
    ["a witness's signature", noteOf(witness, derLine)],
    ['only its JWS', noteOf(jwsLine)],
  ])('is read with %s', async (_, checkpoint) => {
    expect(await check(entry({ checkpoint }))).toMatchObject({ valid: true, included: true });
  });

  it('shows nothing when it is of another tree', async () => {
    const result = await check(entry({ checkpoint: log.checkpoint({ size: 2 }) }));
    expect([result.valid, result.included, result.checkpoint]).toEqual([true, false, undefined]);
    expect(codes(result.warnings)).toEqual(['inclusion_unproven']);
  });

  it('refutes a proof that shares only its root or only its size', async () => {
    await expectRefusal(entry({ receipt: log.receipt(0, { proof: { treeSize: 8 } }) }), 'inclusion_invalid');
    const fork = log.fork(4);
    fork.seal({ version: '9.0.0' });
    await expectRefusal(entry({ checkpoint: fork.checkpoint() }), 'inclusion_invalid');
  });

  it.each([
    ['a changed size', note.replace('\n5\n', '\n6\n'), 'signature_invalid'],
    ['a changed root', note.replace(root, log.root(4).toString('base64')), 'signature_invalid'],
    ['another origin', log.checkpoint({ origin: 'test.example.com' }), 'log_mismatch'],
    ["only a witness's signature", noteOf(witness), 'log_mismatch'],
    ['no signature', `${origin}\n${size}\n${root}\n`, 'malformed'],
    ['a padded size', note.replace('\n5\n', '\n05\n'), 'malformed'],
    ['too many signatures', noteOf(...Array(101).fill(derLine)), 'limit_exceeded'],
  ])('is refused with %s', (_, checkpoint, code) => expectRefusal(entry({ checkpoint }), code, 'checkpoint'));
});

describe('the same log', () => {
  it('must sign every part, even when both logs are trusted', async () => {
    const other = copyOf({ name: 'other-log.example.com' });
    const trusts = [
      [log.trusted, other.trusted],
      [{ keys: log.rootKeys + other.rootKeys }],
      [{ keys: log.pem }, { keys: other.pem }],
    ];
    for (const logs of trusts) {
      await expectRefusal(entry({ statusToken: other.statusToken(0) }), 'log_mismatch', 'statusToken', { logs });
      await expectRefusal(entry({ checkpoint: other.checkpoint() }), 'log_mismatch', 'checkpoint', { logs });
    }
  });

  it('is named by the receipt when its key is PEM', async () => {
    const checkpoint = log.checkpoint({ origin: 'test.example.com' });
    await expectRefusal(entry({ checkpoint }), 'log_mismatch', 'checkpoint', { logs: [{ keys: log.pem }] });
  });

  it('may use any of its keys, in any form', async () => {
    const next = copyOf();
    const input = entry({ statusToken: next.statusToken(0), checkpoint: next.checkpoint() });
    const forms = [log.rootKeys + next.rootKeys, log.pem + next.pem, [log.key.jwk, next.key.publicKey]];
    for (const keys of forms)
      expect(await check(input, { logs: [{ keys }] })).toMatchObject({ valid: true, included: true });
  });

  it.each([
    [[{ keys: log.rootKeys.replace(/\+\w{8}\+/, '+00000000+') }], /logs\[0\].keys.*states the id/],
    [[{ keys: 'hello' }], /logs\[0\].keys/],
    [[{ keys: '\n' }], /no key/],
    [[{ keys: keyPair('EdDSA').pem }], /ES256/],
    [[{ keys: log.pem, url: 'http://log.example.com' }], /logs\[0\].url/],
    [[{ key: log.pem }], /logs\[0\].key/],
  ])('is configured with care (%#)', async (logs, message) => {
    await expect(check(log.entry(0), { logs })).rejects.toThrow(message);
  });
});

describe('the status', () => {
  const withToken = (options) => entry({ statusToken: log.statusToken(0, options) });
  const summary = async (input, options) => {
    const { status, errors, warnings } = await check(input, options);
    return [status, codes(errors), codes(warnings)];
  };

  it.each([
    ['WARNING', [], ['status_degraded']],
    ['DEPRECATED', [], ['status_degraded']],
    ['EXPIRED', ['expired'], []],
    ['REVOKED', ['revoked'], []],
  ])('%s is given as signed', async (status, errors, warnings) => {
    expect(await summary(withToken({ status }))).toEqual([status, errors, warnings]);
  });

  it('is unknown from a token that is out of date, unless that says revoked', async () => {
    const later = { now: LOG_TIME + HOUR };
    expect(await summary(withToken(), later)).toEqual([undefined, ['expired'], ['status_unknown']]);
    expect((await check(withToken(), later)).statusToken).toBeUndefined();
    expect(await summary(withToken(later))).toEqual([undefined, ['not_yet_valid'], ['status_unknown']]);
    expect(await summary(withToken({ status: 'REVOKED' }), later)).toEqual(['REVOKED', ['revoked', 'expired'], []]);
  });

  it('follows a sealed revocation or deprecation against an ACTIVE token', async () => {
    expect(await summary(log.entry(REVOKED))).toEqual(['REVOKED', ['revoked'], []]);
    expect(await summary(log.entry(DEPRECATED))).toEqual(['DEPRECATED', [], ['status_degraded']]);
  });

  it('warns of a registration that ran out, and refuses an event from the future', async () => {
    const input = entry({ statusToken: null });
    const lapsed = await summary(input, { now: LOG_TIME + 9000 * HOUR });
    expect(lapsed).toEqual([undefined, [], ['status_unknown', 'registration_lapsed']]);
    expect((await summary(input, { now: LOG_TIME - 25 * HOUR }))[1]).toEqual(['not_yet_valid']);
  });

  it('reads fingerprints given as bytes', async () => {
    const certificate = new Map([[1, Buffer.from(fingerprint('new').slice(7), 'hex')]]);
    const { statusToken } = await check(withToken({ claims: [[7, [certificate]]] }));
    expect(statusToken.serverCerts).toEqual([{ fingerprint: fingerprint('new') }]);
  });

  it.each([
    ['another id', log.statusToken(0, { claims: [[1, uuidOf('other')]] }), 'subject_mismatch', ''],
    ['another name', log.statusToken(0, { claims: [[5, NAME.replace('1', '2')]] }), 'subject_mismatch', ''],
    [
      'a changed status',
      replaced(log.statusToken(0, { status: 'REVOKED' }), 'REVOKED', 'WARNING'),
      'signature_invalid',
      '',
    ],
    ['no expiry', log.statusToken(0, { claims: [[4, undefined]] }), 'schema_invalid', '.exp'],
    ['an expiry in milliseconds', log.statusToken(0, { claims: [[4, LOG_TIME]] }), 'schema_invalid', '.exp'],
    ['an unknown status', log.statusToken(0, { status: 'SUSPENDED' }), 'schema_invalid', '.status'],
    ['the form of a receipt', log.receipt(0), 'malformed', ''],
  ])('token is refused with %s', (_, statusToken, code, path) =>
    expectRefusal(entry({ statusToken }), code, `statusToken${path}`),
  );

  it('token alone is no entry', () => expectRefusal({ statusToken: log.statusToken(0) }, 'malformed'));
});

describe('a badge', () => {
  const badge = log.badge(1);
  const withProof = (changes) => ({ ...badge, merkleProof: { ...badge.merkleProof, ...changes } });

  it('gives no status of its own, and is included only by a signed root', async () => {
    const alone = await check(JSON.stringify(badge, null, 2));
    expect([alone.valid, alone.included, alone.status]).toEqual([true, false, undefined]);
    const checkpoint = log.checkpoint();
    const strings = withProof({ leafIndex: '1', treeSize: '5', rootSignature: log.treeHead() });
    for (const input of [{ ...badge, checkpoint }, { badge, checkpoint }, strings]) {
      expect(await check(input)).toMatchObject({ valid: true, included: true, leafIndex: 1 });
    }
    expect(await check({ ...log.envelope(1), checkpoint })).toMatchObject({ valid: true, included: false });
  });

  it.each(['REVOKED', 'EXPIRED'])('is refused by an unsigned %s', async (status) => {
    const result = await check({ ...badge, status });
    expect([codes(result.errors), result.status]).toEqual([[status.toLowerCase()], undefined]);
  });

  it.each([
    ['a changed event', JSON.stringify(badge).replace('Test agent', 'Best agent'), 'signature_invalid'],
    ['a changed schema version', { ...badge, schemaVersion: 'V2' }, 'signature_invalid'],
    ["another entry's hash", withProof({ leafHash: log.badge(0).merkleProof.leafHash }), 'inclusion_invalid'],
    ['another root', withProof({ rootHash: log.root(2).toString('base64') }), 'inclusion_invalid'],
    [
      "a stranger's root signature",
      withProof({ rootSignature: copyOf().treeHead() }),
      'signature_invalid',
      'merkleProof.rootSignature',
    ],
  ])('is refused with %s', (_, input, code, path) => expectRefusal(input, code, path));
});

describe('subject', () => {
  it.each([NAME, NAME.toUpperCase(), uuidOf(NAME), 'agent.example.com'])('may be %s', async (subject) => {
    expect((await check(log.entry(0), { subject })).valid).toBe(true);
  });

  it.each([NAME.replace('1', '2'), 'example.com'])('may not be %s', (subject) =>
    expectRefusal(log.entry(0), 'subject_mismatch', undefined, { subject }),
  );

  it('of an identity event is the identity, and never an agent', async () => {
    const receipt = log.receipt(IDENTITY);
    const result = await check(receipt, { subject: 'did:web:example.com' });
    expect([result.valid, result.sealed]).toEqual([true, undefined]);
    await expectRefusal(receipt, 'subject_mismatch', undefined, { subject: NAME });
    await expectRefusal(entry({ receipt }), 'subject_mismatch', 'statusToken');
  });
});
