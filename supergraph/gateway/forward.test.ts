import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { sign } from 'jsonwebtoken';
import { isAuthenticated } from 'supergraph-authz';
import { createCoprocessor } from 'supergraph-authz/coprocessor';
import { parse } from 'yaml';
import { HEADERS_BLOCK } from '../../cli/review/init/starterRouters';
import { startLibrary, type Library } from '../__tests__/startLibrary';
import { useGateway } from './__tests__/useGateway';

const start = useGateway();
const ALICE = { authorization: `Bearer ${sign({ sub: 'alice' }, 'secret')}` };
const FORGED = { 'X-User-Id': 'root', x_user_id: 'r\xe9' };
const ECHO = { query: '{ echo(text: "a") }' };

let library: Library;
let url: string;
let close: () => void;

beforeAll(async () => {
  library = await startLibrary();
  const server = createCoprocessor({
    supergraphSdl: library.sdl,
    rules: { isAuthenticated },
    authSchema: { Query: { big: { __authz: { rules: ['isAuthenticated'] } } } },
    jwt: { secret: 'secret', algorithms: ['HS256'] },
    forward: { 'x-user-id': 'sub' },
    challengeAnonymous: true,
    logLevel: 'silent',
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  close = () => server.close().closeAllConnections();
});
afterAll(() => close());

test.each([
  ["init's rule", parse(HEADERS_BLOCK).headers],
  ['a pattern in a bare list', { all: { request: [{ propagate: { matching: '^x' } }] } }],
])('with %s, a subgraph gets the caller and no forged copy', async (_, headers) => {
  const { post, get, shelf } = await start({ library, coprocessor: { url }, router: { headers } });
  await post(ECHO, { ...ALICE, ...FORGED });
  await post(ECHO, FORGED);
  await get(ECHO, { 'content-type': 'application/json', ...FORGED });
  const arrived = shelf.received.map(({ request }) =>
    Object.entries(request.headers).filter(([name]) => name.startsWith('x')),
  );
  expect(arrived).toEqual([[['x-user-id', 'alice']], [], []]);
});

test('a 401 reaches the client with its challenge', async () => {
  const { post } = await start({ library, coprocessor: { url } });
  const outcome = async (headers: object) => {
    const response = await post({ query: '{ big }' }, headers);
    return [response.status, response.headers.get('www-authenticate')];
  };
  expect(await outcome({})).toEqual([401, 'Bearer realm="graphql"']);
  expect(await outcome({ authorization: 'Bearer x' })).toEqual([
    401,
    expect.stringContaining('invalid_token'),
  ]);
  expect(await outcome(ALICE)).toEqual([200, null]);
});
