import { expect, it } from 'vitest';
import { importPublicKey } from '../../src/crypto/keys.js';
import { beginCall, checkSignature, endCall } from '../../src/verify/scheduler.js';
import { signText } from '../support/bundle.js';
import { keyPair } from '../support/keys.js';

const pair = keyPair();
const check = ['ES256', importPublicKey(pair.jwk), Buffer.from('x'), signText('x', pair)];

async function checksInPool(count) {
  const answers = Array.from({ length: count }, () => checkSignature(...check));
  expect(await Promise.all(answers)).toEqual(Array(count).fill(true));
  return answers.filter((answer) => answer instanceof Promise).length;
}

it('checks inline but for a probe while one call runs, and in the pool while calls overlap', async () => {
  beginCall();
  expect(await checksInPool(256)).toBe(2);
  beginCall();
  expect(await checksInPool(10)).toBe(10);
  endCall();
  expect(await checksInPool(10)).toBe(0);
});
