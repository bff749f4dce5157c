import { isObject, type JsonObject } from '../../../encoding/json.js';
import { type Log, readLogsOption } from '../../../log/root-keys.js';
import type { AgentStatus, Checkpoint, SealedEvent, StatusToken, TrustedLog } from '../../../log/types.js';
import { refuse } from '../../../problem/error.js';
import { type Verdict, verdict } from '../../../problem/problem.js';
import type { Input } from '../../input.js';
import type { Kind } from '../../kind.js';

export interface LogEntryOptions {
  /** The transparency logs to trust. */
  logs?: readonly TrustedLog[];
}

export interface LogEntrySettings {
  readonly logs?: readonly Log[];
}

/**
 * The result for `{ receipt, statusToken?, checkpoint? }`, a bare receipt or a badge. Every value in it is signed by
 * the log. They are given when all of the parts are authentic and about `subject`, so also beside the errors
 * `revoked`, `expired` and `not_yet_valid`.
 */
export interface LogEntryResult extends Verdict {
  kind: 'log-entry';
  /** Whether the proof leads to the root and the size of a verified checkpoint. */
  included: boolean;
  /** The event, as the log sealed it. */
  event?: JsonObject;
  /** The same event in one shape for V1 and V2. An identity event, which is not about one agent, has none. */
  sealed?: SealedEvent;
  /** From a status token that is in date, or REVOKED by any signed word. Absent when it is not known. */
  status?: AgentStatus;
  /** The status token, when it is in date. */
  statusToken?: StatusToken;
  /** The log that signed. Its name is unknown only for a badge and a key given as PEM. */
  log?: { name?: string; keyId: string };
  /** The checkpoint that the entry is included in, and its place there. */
  checkpoint?: Checkpoint;
  leafIndex?: number;
}

/** How a tagged COSE_Sign1 begins in hex and in base64. */
const ENCODED_SIGN1 = /^\s*(?:(?:0x)?d284|0o[Q-T])/i;
/** Tag 18, then an array of four. */
const SIGN1_START = [0xd2, 0x84];
/** The protected header "verifiable data structure: RFC9162_SHA256", which no other COSE message has. */
const RECEIPT_MARK = Buffer.from('19018b01', 'hex');
const HEADER_BYTES = 512;

function isReceipt(first: unknown): boolean {
  let bytes = first;
  if (typeof first !== 'string' && !(first instanceof Uint8Array)) return false;
  const start = first.slice(0, 2 * HEADER_BYTES);
  const text = typeof start === 'string' ? start : Buffer.from(start).toString();
  if (ENCODED_SIGN1.test(text)) {
    bytes = Buffer.from(text.trim().replace(/^0x/, ''), /^\s*0o/.test(text) ? 'base64' : 'hex');
  }
  if (!(bytes instanceof Uint8Array) || !SIGN1_START.some((byte) => byte === bytes[0])) return false;
  return Buffer.from(bytes.subarray(0, HEADER_BYTES)).includes(RECEIPT_MARK);
}

function isLogEntry({ receipt, badge, statusToken, payload }: Record<string, unknown>): boolean {
  return [receipt, badge, statusToken, isObject(payload) ? payload.producer : undefined].some(Boolean);
}

export const logEntry: Kind<LogEntrySettings, LogEntryResult> = {
  name: 'log-entry',
  readers: { logs: readLogsOption },
  trust: ['logs'],
  policies: ['subject'],
  recognizes: (input): input is Input =>
    input.form === 'object' ? isLogEntry(input.value) : input.form === 'sequence' && isReceipt(input.first),
  refusal: (errors) => ({ kind: 'log-entry', ...verdict(errors), included: false }),
  load: async () => refuse('unexpected_kind', 'The kind log-entry is not supported.'),
};
