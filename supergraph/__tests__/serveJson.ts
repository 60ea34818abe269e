import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface Received {
  body: any;
  raw: string;
  request: IncomingMessage;
  response: ServerResponse;
}

export interface JsonServer {
  url: string;
  received: Received[];
  close(): Promise<void>;
}

const servers: Server[] = [];

afterAll(() => Promise.all(servers.map(close)));

/** A loopback server that answers with what `answer` returns; a string is sent as it is. */
export async function serveJson(
  answer: (received: Received) => unknown,
  socket?: string,
): Promise<JsonServer> {
  const received: Received[] = [];
  const server = createServer(async (request, response) => {
    const raw = await text(request);
    const call = { body: JSON.parse(raw), raw, request, response };
    received.push(call);
    const reply = await answer(call);
    if (response.writableEnded) return;
    response.setHeader('content-type', 'application/json');
    response.end(typeof reply === 'string' ? reply : JSON.stringify(reply));
  });
  servers.push(server);
  await once(
    server.listen(socket ? { path: socket } : { host: '127.0.0.1', port: 0 }),
    'listening',
  );
  const { port } = server.address() as AddressInfo;
  const url = socket ? `unix://${socket}` : `http://127.0.0.1:${port}`;
  return { url, received, close: () => close(server) };
}

function close(server: Server): Promise<void> {
  return new Promise((resolve) => server.close(() => resolve()).closeAllConnections());
}
