import { groth16 } from 'snarkjs';
import { afterAll, expect, test } from 'vitest';
import { solvencySignals, verifyGroth16, verifySolvency } from '../../src/exports/zk.js';
import { codes } from '../support/problems.js';
import * as simulated from '../support/solvency.js';
import { prove, stopProver, verificationKey } from './zk/prove.mjs';

const { chainServer, manifestWith, STATED } = simulated;
const agent = 'ans://v1.0.0.pay.example.com';
const signals = solvencySignals({ agent, ...STATED, nonce: 'one' });

afterAll(stopProver);

test('a solvency proof from snarkjs holds for its statement and no other', async ({ onTestFinished }) => {
  const chain = await chainServer();
  onTestFinished(() => chain.close());
  const { proof, publicSignals } = await prove(signals, 25_000n * 10n ** 18n);
  expect(publicSignals).toEqual(signals);
  expect(verifyGroth16(verificationKey, publicSignals, proof)).toBe(true);

  async function failure({ name = agent, nonce = 'one', ...change }) {
    const manifest = manifestWith(name, { type: 'ZK_SNARK', ...STATED, proof: JSON.stringify(proof), ...change });
    const chains = { 1: chain.origin, 5: chain.origin };
    const circuits = [...simulated.circuits, { name: 'sample', verificationKey }];
    return codes((await verifySolvency(manifest, { circuits, chains, nonce, fetch: chain.fetch })).errors);
  }
  const words = (await groth16.exportSolidityCallData(proof, [])).match(/(?<=0x)\w{64}/g);
  expect(await failure({})).toEqual([]);
  expect(await failure({ proof })).toEqual([]);
  expect(await failure({ proof: `0x${words.join('')}` })).toEqual([]);
  for (const change of [{ name: `${agent}.evil` }, { chainId: 5 }, { minimumBalance: '20000' }, { nonce: 'two' }]) {
    expect(await failure(change), JSON.stringify(change)).toEqual(['solvency_invalid']);
  }
  chain.state.tip += 256;
  expect(await failure({})).toEqual(['block_stale']);
});

test('the circuit has no proof for a balance below the minimum', async () => {
  await expect(prove(signals, BigInt(signals[2]) - 1n)).rejects.toThrow(/Assert Failed/);
});

test('snarkjs accepts the proofs that the other tests are given', async () => {
  expect(await groth16.verify(simulated.verificationKey, signals, simulated.proveSignals(signals))).toBe(true);
});
