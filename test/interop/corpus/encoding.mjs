/** The encodings that the corpus needs. They share no code with the library, so one mistake cannot hide in both. */
import { createHash } from 'node:crypto';

export const sha256 = (...parts) => parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest();
export const hex = (bytes) => Buffer.from(bytes).toString('hex');
export const base64 = (bytes) => Buffer.from(bytes).toString('base64');
export const base64url = (bytes) => Buffer.from(bytes).toString('base64url');
export const pretty = (value) => `${JSON.stringify(value, null, 2)}\n`;
export const jsonLines = (values) => values.map((value) => `${JSON.stringify(value)}\n`).join('');

export const uuid = (label, version = 4) =>
  hex(sha256(label)).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, `$1-$2-${version}$3-8$4-$5`);

/** RFC 8785. */
export function jcs(value) {
  if (Array.isArray(value)) return `[${value.map(jcs)}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const names = Object.keys(value).filter((name) => value[name] !== undefined);
  return `{${names.sort().map((name) => `${JSON.stringify(name)}:${jcs(value[name])}`)}}`;
}

const BASE58 = '123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz';

export function multibase(bytes) {
  let digits = '';
  for (let rest = BigInt(`0x${hex(bytes)}`); rest > 0n; rest /= 58n) digits = BASE58[Number(rest % 58n)] + digits;
  return `z${'1'.repeat(bytes.findIndex((byte) => byte !== 0))}${digits}`;
}

function cborHead(major, count) {
  if (count < 24) return Buffer.of((major << 5) | count);
  const order = [1, 2, 4, 8].findIndex((size) => count < 256 ** size);
  const digits = count.toString(16).padStart(2 << order, '0');
  return Buffer.concat([Buffer.of((major << 5) | (24 + order)), Buffer.from(digits, 'hex')]);
}

/** RFC 8949, for null, integers, text, bytes, arrays and Maps. */
export function cbor(value) {
  if (value === null) return Buffer.of(0xf6);
  if (typeof value === 'number') return value < 0 ? cborHead(1, -1 - value) : cborHead(0, value);
  if (typeof value === 'string') return Buffer.concat([cborHead(3, Buffer.byteLength(value)), Buffer.from(value)]);
  if (value instanceof Uint8Array) return Buffer.concat([cborHead(2, value.length), value]);
  if (Array.isArray(value)) return Buffer.concat([cborHead(4, value.length), ...value.map(cbor)]);
  return Buffer.concat([cborHead(5, value.size), ...[...value].flat().map(cbor)]);
}

export const cborMap = (...entries) => new Map(entries);

function crc32(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** RFC 1952 around one block of fixed codes (RFC 1951 section 3.2.6). What zlib writes differs by its version. */
export function gzip(bytes) {
  let bits = '110';
  for (let at = 0; at < bytes.length; ) {
    const run = bytes.subarray(at, at + 258);
    const repeats = run.length === 258 && run.every((byte) => byte === bytes[at - 1]);
    const literal = bytes[at] < 144 ? (0x30 + bytes[at]).toString(2).padStart(8, '0') : (0x100 + bytes[at]).toString(2);
    bits += repeats ? '1100010100000' : literal;
    at += repeats ? 258 : 1;
  }
  const packed = `${bits}0000000`.match(/.{1,8}/g).map((group) => Number.parseInt([...group].reverse().join(''), 2));
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(crc32(bytes));
  trailer.writeUInt32LE(bytes.length, 4);
  return Buffer.concat([Buffer.from('1f8b08000000000000ff', 'hex'), Buffer.from(packed), trailer]);
}
