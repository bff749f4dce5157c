export { type VerifySolvencyOptions, verifySolvency } from '../services/solvency/verify-solvency.js';
export type { ProvedSolvency, SolvencyResult } from '../verify/solvency/check.js';
export type { SolvencyChain, SolvencyTrust } from '../verify/solvency/policy.js';
export type { CustomCircuit, Groth16Circuit, SolvencyCircuit } from '../zk/circuits.js';
export { verifyGroth16 } from '../zk/groth16.js';
export { type SolvencyStatement, solvencySignals } from '../zk/statement.js';
