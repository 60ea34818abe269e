import type { Server, ServerResponse } from 'node:http';
import { Server as Listener, type Socket } from 'node:net';

const SWEEP_MS = 50;
/** For a connection that has sent nothing yet: its first request may be on the way. */
const FIRST_BYTE_MS = 1000;

/**
 * Stops listening and ends each connection once its reply is out. After `limitMs` it cuts the rest,
 * and resolves to false.
 */
export type Drain = (limitMs: number) => Promise<boolean>;

/**
 * To be called before `server` listens. Node's own `close()` is no drain: it cuts a reply that is
 * still being written, and goes on serving any connection that is not idle at that moment.
 */
export function prepareDrain(server: Server): Drain {
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });

  const closeIdle = (): void => {
    // Node takes a connection for idle once its reply has been queued, sent or not.
    if ([...sockets].every((socket) => socket.writableLength === 0)) server.closeIdleConnections();
  };
  const closeUnused = (): void => {
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  };

  return async (limitMs) => {
    server.prependListener('request', (_request, response: ServerResponse) =>
      response.setHeader('connection', 'close'),
    );
    let inTime = true;
    const timers = [
      setInterval(closeIdle, SWEEP_MS),
      // A busy process runs a due timer before it reads what has arrived.
      setTimeout(() => setImmediate(closeUnused), FIRST_BYTE_MS),
      setTimeout(() => {
        inTime = false;
        server.closeAllConnections();
      }, limitMs),
    ];
    const closed = new Promise((resolve) => Listener.prototype.close.call(server, resolve));
    closeIdle();
    await closed;
    timers.forEach(clearTimeout);
    // Stops the timer with which Node watches the server's connections.
    server.close();
    return inTime;
  };
}
