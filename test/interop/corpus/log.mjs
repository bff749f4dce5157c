/** A transparency log of five entries, with the agent's at index 2. */
import { ANS_NAME, DAY, HOST, HOUR, iso, seconds } from './case.mjs';
import { base64, cbor, cborMap, hex, jcs, sha256, uuid } from './encoding.mjs';
import { signCose, signJws, testKey } from './signing.mjs';

export const fingerprint = (label) => `SHA256:${hex(sha256(label))}`;
export const INDEX = 2;
const SIZE = 5;

export function agentEvent({
  ansName = ANS_NAME,
  level = 'DV',
  serverCert = 'server',
  dnssecVerified,
  ...members
} = {}) {
  const server = { fingerprint: fingerprint(serverCert), type: `X509-${level}-SERVER`, notAfter: iso(165 * DAY) };
  const identity = { fingerprint: fingerprint('identity'), type: 'X509-OV-CLIENT', notAfter: iso(165 * DAY) };
  const tlsa = {
    name: `_443._tcp.${HOST}`,
    type: 'TLSA',
    data: `3 0 1 ${server.fingerprint.slice(7)}`,
    dnssecVerified,
  };
  return {
    ansId: uuid(ansName),
    ansName,
    eventType: 'AGENT_REGISTERED',
    timestamp: iso(-200 * DAY),
    expiresAt: iso(165 * DAY),
    raId: 'example-ra',
    attestations: {
      domainValidation: 'ACME-DNS-01',
      serverCerts: [server],
      identityCerts: [identity],
      dnsRecordsProvisioned: [tlsa],
    },
    ...members,
  };
}

/** RFC 9162 section 2.1.1: a tree splits after the largest power of two below its size. */
const splitOf = ({ length }) => 2 ** Math.ceil(Math.log2(length) - 1);

function rootOf(leaves) {
  if (leaves.length === 1) return sha256(Buffer.of(0), leaves[0]);
  return sha256(Buffer.of(1), rootOf(leaves.slice(0, splitOf(leaves))), rootOf(leaves.slice(splitOf(leaves))));
}

function pathOf(index, leaves) {
  if (leaves.length === 1) return [];
  const [left, right] = [leaves.slice(0, splitOf(leaves)), leaves.slice(splitOf(leaves))];
  if (index < left.length) return [...pathOf(index, left), rootOf(right)];
  return [...pathOf(index - left.length, right), rootOf(left)];
}

export function testLog({ name = 'log.example.com', event = agentEvent(), schemaVersion = 'V2' } = {}) {
  const key = testKey('ES256', name);
  const kid = sha256(key.spki('der')).subarray(0, 4);
  const content = { payload: { logId: uuid('entry'), producer: { event, keyId: 'example-ra-1' } }, schemaVersion };
  const envelope = { ...content, signature: signJws(jcs(content), key, { typ: 'JWT' }).replace(/\..*\./, '..') };
  const leaf = Buffer.from(jcs(envelope));
  const leaves = (size = SIZE) => Array.from({ length: size }, (_, at) => (at === INDEX ? leaf : `entry ${at}`));
  const [root, path] = [rootOf(leaves()), pathOf(INDEX, leaves())];
  const headers = (issuer = name) => [
    [4, kid],
    [395, 1],
    [15, cborMap([1, issuer], [6, seconds()])],
  ];

  function receipt({ issuer, signer = key, leafIndex = INDEX } = {}) {
    const proof = cborMap([-1, SIZE], [-2, leafIndex], [-3, path], [-4, root]);
    return base64(signCose(signer, headers(issuer), leaf, { unprotected: cborMap([396, proof]) }).bytes);
  }

  function rfc9942Receipt() {
    const unprotected = cborMap([396, cborMap([-1, [cbor([SIZE, INDEX, path])]])]);
    return base64(signCose(key, headers(), root, { unprotected, detached: true }).bytes);
  }

  function statusToken({ status = 'ACTIVE', age = 0, about = event, signer = key } = {}) {
    const claims = [about.ansId, status, seconds(-age), seconds(HOUR - age), about.ansName];
    const payload = cbor(cborMap(...claims.map((claim, at) => [at + 1, claim])));
    return base64(
      signCose(
        signer,
        [
          [3, 'application/ans-status-token+cbor'],
          [4, kid],
        ],
        payload,
      ).bytes,
    );
  }

  function checkpoint({ size = SIZE, rootHash = rootOf(leaves(size)), signer = key } = {}) {
    const body = `${name}\n${size}\n${base64(rootHash)}\n`;
    return `${body}\n— ${name} ${base64(Buffer.concat([kid, signer.sign(body, 'der')]))}\n`;
  }

  const leafHashHex = hex(rootOf([leaf]));
  const merkleProof = {
    leafHash: leafHashHex,
    leafIndex: INDEX,
    treeSize: SIZE,
    treeVersion: 1,
    rootHash: base64(root),
    path: path.map(base64),
  };
  return {
    key,
    root,
    envelope,
    receipt,
    rfc9942Receipt,
    statusToken,
    checkpoint,
    entry: (parts) => ({ receipt: receipt(), statusToken: statusToken(), checkpoint: checkpoint(), ...parts }),
    badge: (members) => ({ ...envelope, status: 'ACTIVE', merkleProof, ...members }),
    trusted: { keys: `${name}+${hex(kid)}+${base64(Buffer.concat([Buffer.of(2), key.spki('der')]))}\n` },
    steps: { leaf: leaf.toString(), leafHashHex, pathHex: path.map(hex), rootHex: hex(root) },
  };
}
