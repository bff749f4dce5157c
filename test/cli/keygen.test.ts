import { createHash, createPrivateKey, createPublicKey } from 'node:crypto';
import { existsSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { workspace } from '../support/cli.js';

const { folder, file, run } = workspace();
const read = (name) => readFileSync(join(folder, name), 'utf8');
const exists = (name) => existsSync(join(folder, name));
const keygen = (secret, jwks, ...flags) => run(['keygen', '--private', secret, '--jwks', jwks, ...flags]);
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
])('changes nothing when %s', (_name, secret, jwks) => {
  const { status, stderr } = keygen(secret, jwks);
  expect([status, stderr]).toEqual([2, expect.stringContaining('No key was made')]);
  expect([read('taken'), exists('new')]).toEqual(['mine', false]);
});

it.skipIf(!isPosix)('does not write through a link', () => {
  symlinkSync('elsewhere', join(folder, 'link'));
  expect([keygen('link', 'new').status, exists('elsewhere'), exists('new')]).toEqual([2, false, false]);
});

it('refuses another algorithm', () => {
  expect([keygen('new', 'other', '--alg', 'HS256').status, exists('new')]).toEqual([2, false]);
});
