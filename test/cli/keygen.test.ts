import { createHash, createPrivateKey, createPublicKey } from 'node:crypto';
import { existsSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { UsageError } from '../../src/cli/command.js';
import { run as generate } from '../../src/cli/commands/keygen.js';
import { workspace } from '../support/cli.js';

const { folder, file, run } = workspace();
const read = (name) => readFileSync(join(folder, name), 'utf8');
const exists = (name) => existsSync(join(folder, name));
const keygen = (secret, jwks, ...flags) => run(['keygen', '--private', secret, '--jwks', jwks, ...flags]);
/** A refusal needs no process of its own. */
const expectRefusal = async (message, secret, jwks, ...flags) => {
  const attempt = generate(['--private', join(folder, secret), '--jwks', join(folder, jwks), ...flags]);
  await expect(attempt).rejects.toThrow(UsageError);
  await expect(attempt).rejects.toThrow(message);
};
const isPosix = process.platform !== 'win32';

it.each(['ES256', 'EdDSA'])('makes an %s pair, named by its thumbprint, and prints nothing private', (alg) => {
  const { status, stdout, stderr } = keygen(`${alg}.key`, `${alg}.jwks`, '--alg', alg);
  const secret = JSON.parse(read(`${alg}.key`));
  const { crv, kty, x, y } = createPublicKey(createPrivateKey({ key: secret, format: 'jwk' })).export({
    format: 'jwk',
  });
  const kid = createHash('sha256').update(JSON.stringify({ crv, kty, x, y })).digest('base64url');
  expect(status).toBe(0);
  expect(JSON.parse(read(`${alg}.jwks`))).toEqual({ keys: [{ crv, kty, x, y, kid, alg, use: 'sig' }] });
  expect(stdout + stderr).not.toContain(secret.d);
  if (isPosix) expect(statSync(join(folder, `${alg}.key`)).mode & 0o777).toBe(0o600);
});

it.each([
  ['the private file exists', file('taken', 'mine'), 'new'],
  ['the JWKS exists', 'new', 'taken'],
  ['a folder is missing', 'nowhere/key', 'new'],
  ['both have one name', 'new', 'new'],
])('changes nothing when %s', async (_name, secret, jwks) => {
  await expectRefusal('No key was made', secret, jwks);
  expect([read('taken'), exists('new')]).toEqual(['mine', false]);
});

it.skipIf(!isPosix)('does not write through a link', async () => {
  symlinkSync('elsewhere', join(folder, 'link'));
  await expectRefusal('it exists', 'link', 'new');
  expect([exists('elsewhere'), exists('new')]).toEqual([false, false]);
});

it('refuses another algorithm', async () => {
  await expectRefusal('expected ES256 or EdDSA', 'new', 'other', '--alg', 'HS256');
  expect(exists('new')).toBe(false);
});
