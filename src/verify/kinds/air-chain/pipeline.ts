import type { Candidate } from '../../../air/chain/agent-chain.js';
import type { ChainPolicy, ChainVerifier, Refused } from '../../../air/chain/verifier.js';
import { signatureBytes, signedBytes } from '../../../air/signature.js';
import type { Piece } from '../../../air/split/piece.js';
import { verifyInPool } from '../../../crypto/signature.js';

/** A batch ends at either bound. Two are in flight at most. */
const BATCH_RECORDS = 256;
const BATCH_BYTES = 4 * 1024 * 1024;

/** For a few records, the thread pool only adds latency. */
const INLINE_RECORDS = 4;

class Batch {
  readonly records: (Candidate | Refused)[] = [];
  readonly checks: Promise<void>[] = [];
  bytes = 0;
}

/** Reads one batch of records while the thread pool checks the signatures of the one before. */
export class Pipeline {
  #filling = new Batch();
  #checking = new Batch();

  constructor(
    private readonly verifier: ChainVerifier,
    private readonly policy: ChainPolicy,
  ) {}

  /** Gives a promise, which must be awaited, when it can take no more for now. */
  push(piece: Piece): Promise<void> | undefined {
    const record = this.verifier.read(piece);
    const batch = this.#filling;
    batch.records.push(record);
    batch.bytes += sizeOf(record);
    if (!('problems' in record)) {
      // The keys of the records after a rotation are not known until it is verified.
      if (record.rotation) return this.drain();
      const isChecked = this.policy.signatures !== 'last' || record.coseSigningInput;
      if (isChecked && record.index >= INLINE_RECORDS) batch.checks.push(this.#findSigner(record));
    }
    return batch.records.length >= BATCH_RECORDS || batch.bytes >= BATCH_BYTES ? this.#advance() : undefined;
  }

  async drain(): Promise<void> {
    await this.#advance();
    await this.#advance();
  }

  async #advance(): Promise<void> {
    const { records, checks } = this.#checking;
    this.#checking = this.#filling;
    this.#filling = new Batch();
    // With no signature to wait for, a long chain in memory would keep timers and I/O from running.
    if (checks.length === 0 && records.length >= BATCH_RECORDS) await new Promise(setImmediate);
    await Promise.all(checks);
    for (const record of records) this.verifier.add(record);
  }

  async #findSigner(record: Candidate): Promise<void> {
    const signature = signatureBytes(record);
    const data = signedBytes(record, this.policy.signatureInput ?? 'message');
    record.signer = null;
    for (const key of record.keys) {
      if (!signature || record.signer) return;
      if (await verifyInPool('ES256', key, data, signature)) record.signer = key;
    }
  }
}

/** The length of the parts whose size the input decides. */
function sizeOf(record: Candidate | Refused): number {
  if ('problems' in record) return record.agentId?.length ?? 0;
  const { agentId, keyId, signature, coseSigningInput, agentDid, workloadId } = record;
  const length = (name: unknown): number => (typeof name === 'string' ? name.length : 0);
  const names = agentId.length + keyId.length + length(agentDid) + length(workloadId);
  return names + signature.length + (coseSigningInput?.length ?? 0);
}
