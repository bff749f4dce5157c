import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer, request } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';

let credentials: { key: string; cert: string };

/** A self-signed certificate for the loopback names, made once a process by the openssl command. */
export function loopbackCredentials() {
  if (credentials) return credentials;
  const folder = mkdtempSync(join(tmpdir(), 'attestary-tls-'));
  const command =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -keyout key.pem -out cert.pem ' +
    '-subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1';
  execFileSync('openssl', command.split(' '), { cwd: folder, stdio: 'pipe' });
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  credentials = { key: read('key.pem'), cert: read('cert.pem') };
  rmSync(folder, { recursive: true });
  return credentials;
}

/**
 * A real HTTPS server on loopback. `requests` lists the paths asked for, and `handler` can be replaced.
 * `fetch` sends every request to this server, whatever host its URL names, and trusts its certificate.
 */
export async function httpsServer(handler) {
  const server = createServer(loopbackCredentials(), (incoming, response) => {
    self.requests.push(incoming.url);
    self.handler(incoming, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const self = {
    handler,
    port,
    server,
    origin: `https://127.0.0.1:${port}`,
    requests: [],
    fetch: (url, init) => fetchFromLoopback(port, new URL(url), init),
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return self;
}

export async function fetchFromLoopback(port, url, { method, headers, body, signal } = {}) {
  const outgoing = request({
    host: '127.0.0.1',
    servername: 'localhost',
    ca: loopbackCredentials().cert,
    path: url.pathname + url.search,
    headers: { ...headers, host: url.host },
    agent: false,
    port,
    method,
    signal,
  });
  outgoing.end(body);
  const [incoming] = await once(outgoing, 'response');
  const content = [204, 304].includes(incoming.statusCode) ? null : Readable.toWeb(incoming);
  return new Response(content, { status: incoming.statusCode, headers: incoming.headers });
}

export function sendJson(response, value, headers = {}) {
  response.writeHead(200, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(value));
}
