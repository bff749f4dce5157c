import { once } from 'node:events';
import { createSecureContext, createServer } from 'node:tls';

/**
 * A TLS server on loopback that shows a certificate of `testCa()`. Its `address` is for the option `connectTo`.
 * Set `staple` to have it staple an OCSP response.
 */
export async function tlsServer({ key, chain }) {
  function SNICallback(name, done) {
    self.names.push(name);
    done(null, createSecureContext({ key, cert: chain }));
  }
  const server = createServer({ key, cert: chain, SNICallback }, (socket) => {
    socket.on('data', (data) => self.received.push(data)).on('error', () => socket.destroy());
  });
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket));
  server.on('OCSPRequest', (_certificate, _issuer, answer) => answer(null, self.staple));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const self = {
    port,
    address: `127.0.0.1:${port}`,
    sockets,
    names: [],
    received: [],
    staple: undefined,
    async close() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
  return self;
}
