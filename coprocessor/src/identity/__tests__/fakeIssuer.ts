import { generateKeyPairSync, sign, type KeyObject } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';

export interface KeyPair {
  publicKey: KeyObject;
  privateKey: KeyObject;
}

export const ecPair = (): KeyPair => generateKeyPairSync('ec', { namedCurve: 'P-256' });

export const jwkOf = ({ publicKey }: KeyPair, fields = {}) => ({
  ...publicKey.export({ format: 'jwk' }),
  ...fields,
});

/** Signs by the key's own type, whatever `header` says. */
export function tokenOf({ privateKey }: KeyPair, header: object, claims: object = {}): string {
  const signed = [
    { alg: 'ES256', ...header },
    { sub: 'a', ...claims },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  const hash = privateKey.asymmetricKeyType!.startsWith('ed') ? null : 'sha256';
  const signature = sign(hash, Buffer.from(signed), { key: privateKey, dsaEncoding: 'ieee-p1363' });
  return `${signed}.${signature.toString('base64url')}`;
}

export const json =
  (body: unknown): RequestListener =>
  (_, response) =>
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(body));
export const status =
  (code: number, headers = {}): RequestListener =>
  (_, response) =>
    response.writeHead(code, headers).end();
export const stall: RequestListener = () => {};
export const drop: RequestListener = (_, response) => {
  response.writeHead(200, { 'content-length': 1000 }).write('{"keys":', () => response.destroy());
};

const stops: Array<() => void> = [];
afterEach(() => stops.splice(0).forEach((stop) => stop()));

/** A server on loopback for one test, which can change how it answers. */
export async function fakeIssuer(answer: RequestListener, server: Server = createServer()) {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  stops.push(() => {
    server.close();
    sockets.forEach((socket) => socket.destroy());
  });
  const { port } = server.address() as AddressInfo;
  const url = `http://127.0.0.1:${port}`;
  const issuer = { answer, server, sockets, port, url, requests: [] as string[] };
  server.on('request', (request, response) => {
    issuer.requests.push(request.url!);
    issuer.answer(request, response);
  });
  return issuer;
}
