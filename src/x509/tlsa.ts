/** Matches TLSA records against a path that is already valid (RFC 6698 section 2.1, RFC 7671). */
import { digest } from '../crypto/hash.js';
import type { Path } from './validate-path.js';

export interface TlsaRecord {
  /** 0 and 2 name a CA of the path; 1 and 3 name the server's own certificate. */
  usage: number;
  /** 0 for the whole certificate, 1 for its public key. */
  selector: number;
  /** 0 for the bytes themselves, 1 for their SHA-256, 2 for their SHA-512. */
  matchingType: number;
  /** Hex. */
  data: string;
}

/** RFC 6698 section 4.1: a record with a parameter that is not understood is passed over. */
export function isUsableTlsa({ usage, selector, matchingType }: TlsaRecord): boolean {
  return usage <= 3 && selector <= 1 && matchingType <= 2;
}

export function matchesTlsa(record: TlsaRecord, [leaf, ...issuers]: Path): boolean {
  if (!isUsableTlsa(record)) return false;
  return (record.usage % 2 === 1 ? [leaf] : issuers).some(({ der, publicKeyInfo }) => {
    const selected = record.selector === 0 ? der : publicKeyInfo.encoded;
    const value = record.matchingType === 0 ? selected : digest(`sha${256 * record.matchingType}`, selected);
    return value.toString('hex') === record.data.toLowerCase();
  });
}
