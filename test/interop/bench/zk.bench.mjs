import { groth16 } from 'snarkjs';
import { solvencySignals, verifyGroth16 } from '../../../dist/zk.js';
import { prove, stopProver, verificationKey } from '../zk/prove.mjs';
import { printFigure, printTimes, race } from './measure.mjs';

const stated = { agent: 'ans://v1.0.0.pay.example.com', asset: 'USDC', minimumBalance: '10000', chainId: 1 };
const proofs = [];
for (const nonce of ['a', 'b', 'c'])
  proofs.push(await prove(solvencySignals({ ...stated, blockHeight: 19234567, nonce })));

const times = await race(
  {
    attestary: ({ publicSignals, proof }) => verifyGroth16(verificationKey, publicSignals, proof),
    snarkjs: ({ publicSignals, proof }) => groth16.verify(verificationKey, publicSignals, proof),
  },
  proofs,
);
await stopProver();

printTimes('Groth16 over BN254, six public inputs', times);
printFigure('attestary / snarkjs', times.attestary / times.snarkjs, { atMost: 5 });
