/** Reads a certificate revocation list (RFC 5280 section 5). */
import {
  derCount,
  derIntegerHex,
  derItems,
  derTime,
  ENUMERATED,
  Fields,
  GENERALIZED_TIME,
  primitive,
  refuseAsn1,
  UTC_TIME,
} from '../encoding/asn1.js';
import { type DerElement, derUnsigned, INTEGER, readDer, SEQUENCE } from '../encoding/der.js';
import { ALL_REASONS, readPointNames, readReasons } from './distribution-point.js';
import { Extensions } from './extensions.js';
import { readGeneralNames, readName, valuesOf } from './name.js';
import { readSigned, type Signed } from './signed.js';

/** The issuing distribution point: which certificates and reasons a CRL speaks for. */
interface Scope {
  /** The extension as hex, which a delta CRL must repeat. */
  id: string;
  names?: ReadonlySet<string>;
  onlyLeaves?: boolean;
  onlyCas?: boolean;
  onlyAttributes?: boolean;
  isIndirect?: boolean;
  reasons: number;
}

export interface CrlEntry {
  revokedAt: DerElement;
  /** The reason `removeFromCRL`, with which a delta CRL ends a hold. */
  isRelease: boolean;
}

export interface Crl extends Signed {
  issuer: string;
  thisUpdate: number;
  nextUpdate: number | undefined;
  number: bigint | undefined;
  /** In a delta CRL, the number of the oldest complete CRL that it can update. */
  baseNumber: bigint | undefined;
  scope: Scope;
  unknownCritical: string | undefined;
  /** By serial number, then by the key of the issuer's name. */
  entries: ReadonlyMap<string, ReadonlyMap<string, CrlEntry>>;
}

const REMOVE_FROM_CRL = 8;

const readNumber = (value: DerElement): bigint => BigInt(`0x0${derUnsigned(value).toString('hex')}`);

function readScope(value: DerElement, issuer: string): Scope {
  const fields = new Fields(value);
  const names = readPointNames(fields.explicit(0), issuer);
  const scope = {
    id: value.encoded.toString('hex'),
    names: names && new Set(names),
    onlyLeaves: fields.flag(primitive(1)),
    onlyCas: fields.flag(primitive(2)),
    reasons: readReasons(fields.optional(primitive(3))),
    isIndirect: fields.flag(primitive(4)),
    onlyAttributes: fields.flag(primitive(5)),
  };
  fields.end();
  return scope;
}

function readEntries(list: DerElement[], crlIssuer: string, scope: Scope): Pick<Crl, 'entries' | 'unknownCritical'> {
  const entries = new Map<string, Map<string, CrlEntry>>();
  let unknownCritical: string | undefined;
  // Section 5.3.3: in an indirect CRL, an entry that names no issuer has that of the entry before it.
  let issuer = crlIssuer;
  for (const entry of list) {
    const fields = new Fields(entry);
    const serial = derIntegerHex(fields.take());
    const revokedAt = fields.take(UTC_TIME, GENERALIZED_TIME);
    const extensions = new Extensions(fields.optional(SEQUENCE));
    fields.end();
    const named = scope.isIndirect ? extensions.read('2.5.29.29', readGeneralNames) : undefined;
    if (named) issuer = valuesOf(named, 'directory')[0] ?? refuseAsn1("an entry's issuer has no directory name");
    const isRelease = extensions.read('2.5.29.21', (value) => derCount(value, ENUMERATED)) === REMOVE_FROM_CRL;
    unknownCritical ??= extensions.unread();
    entries.set(serial, (entries.get(serial) ?? new Map<string, CrlEntry>()).set(issuer, { revokedAt, isRelease }));
  }
  return { entries, unknownCritical };
}

export function readCrl(der: Buffer): Crl {
  const envelope = new Fields(readDer(der));
  const signed = readSigned(envelope);
  envelope.end();
  const fields = new Fields(signed.body);
  fields.optional(INTEGER);
  if (!fields.take().encoded.equals(signed.algorithm.encoded)) refuseAsn1('its two signature algorithms differ');
  const issuer = readName(fields.take()).key;
  const thisUpdate = derTime(fields.take(UTC_TIME, GENERALIZED_TIME));
  const next = fields.optional(UTC_TIME, GENERALIZED_TIME);
  const list = fields.optional(SEQUENCE);
  const extensions = new Extensions(fields.explicit(0));
  fields.end();
  const scope = extensions.read('2.5.29.28', (value) => readScope(value, issuer)) ?? { id: '', reasons: ALL_REASONS };
  const { entries, unknownCritical } = readEntries(list ? derItems(list) : [], issuer, scope);
  return {
    ...signed,
    issuer,
    thisUpdate,
    nextUpdate: next && derTime(next),
    number: extensions.read('2.5.29.20', readNumber),
    baseNumber: extensions.read('2.5.29.27', readNumber),
    scope,
    entries,
    unknownCritical: extensions.unread() ?? unknownCritical,
  };
}
