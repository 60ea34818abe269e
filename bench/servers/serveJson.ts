import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Outbox } from '../../coprocessor/src/server/Outbox';

/** With this flag, it groups its writes as `serve` does. */
const outbox = process.argv.includes('--group-writes') ? new Outbox() : undefined;

/** A bare server on loopback that parses each body. It announces itself as `serve` does. */
export function serveJson<Body>(answer: (body: Body) => string): void {
  const server = createServer((request, response) => {
    const chunks: Buffer[] = [];
    request.on('data', (chunk: Buffer) => chunks.push(chunk));
    request.on('end', () => {
      const bytes = chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
      outbox?.beforeWorkOn(bytes.length);
      const json = answer(JSON.parse(bytes.toString()) as Body);
      if (outbox) outbox.add(() => write(response, json));
      else write(response, json);
    });
  });
  server.keepAliveTimeout = 120_000;
  server.listen(0, '127.0.0.1', () => {
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    console.log(JSON.stringify({ url, msg: 'listening' }));
  });
}

function write(response: ServerResponse, json: string): void {
  const length = Buffer.byteLength(json);
  response.writeHead(200, { 'content-type': 'application/json', 'content-length': length });
  response.end(json);
}
