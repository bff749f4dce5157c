/** Proofs from snarkjs for solvency.circom. Call `stopProver` at the end, or its threads keep the process alive. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { groth16 } from 'snarkjs';

const file = (name) => fileURLToPath(new URL(name, import.meta.url));

export const verificationKey = JSON.parse(readFileSync(file('verification_key.json'), 'utf8'));

/** Takes the result of `solvencySignals`, and a balance in the same scale. Gives `{ proof, publicSignals }`. */
export function prove([agent, asset, minimumBalance, chainId, blockHeight, nonce], balance = minimumBalance) {
  const inputs = { agent, asset, minimumBalance, chainId, blockHeight, nonce, balance };
  return groth16.fullProve(inputs, file('solvency.wasm'), file('solvency.zkey'));
}

export const stopProver = () => globalThis.curve_bn128?.terminate();
