/**
 * A real validating resolver on loopback: unbound, behind dnsdist for DNS over HTTP/1.1. It holds its own signed root
 * and may send no query to anyone, so it can resolve nothing else.
 *
 *   const dns = await testResolver({
 *     'signed.example': { records: ['_443._tcp.agent TLSA 3 0 1 …'] },
 *     'unsigned.example': { kind: 'unsigned', records: [] }, // also 'broken' and 'down'
 *   });
 *   { resolver: dns.url, fetch: dns.fetchOr(other.fetch) }
 *   await dns.close();
 *
 * Unbound 1.17 serves a wrong proof of absence below a name that has children but no records, and then finds it
 * bogus. To ask for `_8443._tcp.agent` beside `_443._tcp.agent`, give `_tcp.agent` a record.
 */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe } from 'vitest';
import { fetchFromLoopback, loopbackCredentials } from './https-server.js';

/** A suite that needs unbound, dnsdist and ldnsutils. It shows as skipped unless ATTESTARY_DNS is set. */
export const describeDns = describe.skipIf(!process.env.ATTESTARY_DNS);

export const TTL = 300;
export const NEGATIVE_TTL = 120;

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Writes a zone's file, and gives its name and the DS record for its parent. */
function writeZone(cwd, origin, { kind = 'signed', records = [] }) {
  const file = `${origin}zone`;
  const run = (tool, ...words) => execFileSync(tool, words, { cwd, encoding: 'utf8' }).trim();
  const head = [`$ORIGIN ${origin}`, `$TTL ${TTL}`, `@ SOA ns. admin. 1 3600 600 86400 ${NEGATIVE_TTL}`, '@ NS ns.'];
  writeFileSync(join(cwd, file), `${[...head, ...records].join('\n')}\n`);
  if (kind === 'unsigned' || kind === 'down') return { file };
  const newKey = () => run('ldns-keygen', '-k', '-a', 'ECDSAP256SHA256', origin);
  const key = newKey();
  // A broken zone is signed with another key than the one that its parent vouches for.
  run('ldns-signzone', '-f', file, '-o', origin, file, kind === 'broken' ? newKey() : key);
  return { file, ds: readFileSync(join(cwd, `${key}.ds`), 'utf8').trim() };
}

function unboundConfig(cwd, port, zones) {
  const children = Object.entries(zones).map(([name, zone]) => ({
    name,
    ...zone,
    ...writeZone(cwd, `${name}.`, zone),
  }));
  const delegations = children.flatMap(({ name, ds = '' }) => [`${name}. NS ns.`, ds]);
  const root = { name: '.', ...writeZone(cwd, '.', { records: ['ns. A 127.0.0.1', ...delegations] }) };
  const served = [root, ...children].filter(({ kind }) => kind !== 'down');
  const authZone = ({ name, file }) =>
    `auth-zone:\n name: "${name}"\n zonefile: "${file}"\n for-downstream: no\n for-upstream: yes\n fallback-enabled: no`;
  writeFileSync(join(cwd, 'anchor'), `${root.ds}\n`);
  writeFileSync(join(cwd, 'hints'), '. 3600 NS ns.\nns. 3600 A 127.0.0.1\n');
  return `server:
 interface: 127.0.0.1@${port}
 outgoing-interface: 127.0.0.1
 do-not-query-address: 0.0.0.0/0
 do-ip6: no
 root-hints: "hints"
 trust-anchor-file: "anchor"
 trust-anchor-signaling: no
 module-config: "validator iterator"
 directory: "${cwd}"
 username: ""
 chroot: ""
 pidfile: ""
 use-syslog: no
${served.map(authZone).join('\n')}
`;
}

/** An empty poll suffix turns off dnsdist's check for security notices, which would ask the system's resolver. */
const dnsdistConfig = (port, backend, unused) => `setSecurityPollSuffix("")
setLocal("127.0.0.1:${unused}")
addDOHLocal("127.0.0.1:${port}", "cert.pem", "key.pem", "/dns-query")
newServer({ address = "127.0.0.1:${backend}" }):setUp()
`;

async function untilListening(port, child) {
  for (let tries = 0; tries < 400 && child.exitCode === null; tries++) {
    const socket = connect(port, '127.0.0.1');
    const isUp = await once(socket, 'connect').then(Boolean, () => false);
    socket.destroy();
    if (isUp) return;
    await sleep(50);
  }
  throw new Error(`${child.spawnfile} did not start: ${child.output}`);
}

export async function testResolver(zones) {
  const cwd = mkdtempSync(join(tmpdir(), 'attestary-dns-'));
  const [port, backend, unused] = await freePorts(3);
  const running = [];
  async function start(listensOn, tool, ...words) {
    const child = Object.assign(spawn(tool, words, { cwd }), { output: '' });
    await once(child, 'spawn');
    running.push({ child, closed: once(child, 'close') });
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (child.output += text));
    await untilListening(listensOn, child);
  }
  async function close() {
    for (const { child } of running) child.kill('SIGKILL');
    await Promise.all(running.map(({ closed }) => closed));
    rmSync(cwd, { recursive: true });
  }
  try {
    const { key, cert } = loopbackCredentials();
    const configs = {
      'unbound.conf': unboundConfig(cwd, backend, zones),
      'dnsdist.conf': dnsdistConfig(port, backend, unused),
    };
    for (const [name, text] of Object.entries({ ...configs, 'key.pem': key, 'cert.pem': cert }))
      writeFileSync(join(cwd, name), text);
    await start(backend, 'unbound', '-d', '-c', 'unbound.conf');
    await start(port, 'dnsdist', '--supervised', '--disable-syslog', '-C', 'dnsdist.conf');
  } catch (error) {
    await close();
    throw error;
  }
  const url = `https://127.0.0.1:${port}/dns-query`;
  const fetch = (target, init) => fetchFromLoopback(port, new URL(target), init);
  const fetchOr = (other) => (target, init) => (target.startsWith(url) ? fetch : other)(target, init);
  return { url, fetch, fetchOr, close };
}
