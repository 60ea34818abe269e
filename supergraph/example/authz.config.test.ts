import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createCoprocessor } from 'supergraph-authz/coprocessor';
import { createTestGraph } from 'supergraph-authz/testing';
import { startGateway } from '../gateway';
import { exampleFile } from './exampleFile';
import { moderation } from './moderation';
import { SUBGRAPH_NAMES, startSubgraph } from './startSubgraph';

let config: typeof import('./authz.config').default;
const closers: (() => unknown)[] = [];
let url: string;

beforeAll(async () => {
  process.env.SUPERGRAPH = exampleFile('supergraph.graphql');
  config = (await import('./authz.config')).default;
  const app = createCoprocessor({ ...config, ruleTimeoutMs: 20_000, logLevel: 'silent' });
  const coprocessor = app.listen(0, '127.0.0.1');
  await once(coprocessor, 'listening');
  closers.push(app.close, () => coprocessor.close().closeAllConnections());

  const env: Record<string, string> = {
    AUTHZ_COPROCESSOR_URL: `http://127.0.0.1:${(coprocessor.address() as AddressInfo).port}`,
    AUTHZ_COPROCESSOR_TIMEOUT: '20s',
  };
  for (const name of SUBGRAPH_NAMES) {
    const subgraph = await startSubgraph(name, 0);
    closers.push(subgraph.close);
    env[`${name.toUpperCase()}_URL`] = subgraph.url;
  }
  const gateway = await startGateway({
    supergraph: exampleFile('supergraph.graphql'),
    config: exampleFile('router.yaml'),
    port: 0,
    env,
    logLevel: 'silent',
  });
  closers.push(gateway.close);
  url = gateway.url;
});

afterAll(() => Promise.all(closers.map((close) => close())));

test('an async rule on 1,000 comments makes one database query', async () => {
  const findHidden = jest.spyOn(moderation, 'findHidden');
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query: '{ post(id: "p3") { comments { text } } }' }),
  });
  const { data } = (await response.json()) as any;
  expect(data.post.comments).toHaveLength(1000);
  expect(findHidden.mock.calls.map(([ids]) => ids.length)).toEqual([1000]);
});

test("OwnsPost is decided by a test's data, whoever wrote the real post", async () => {
  const graph = createTestGraph({ ...config, ruleTimeoutMs: 20_000 });
  const post = { title: 'New', published: true, author: { login: 'mocked' } };
  const rename = (sub: string) =>
    graph.execute('mutation { renamePost(id: "p1", title: "New") { title } }', {
      claims: { sub },
      data: { post, renamePost: post },
    });
  expect((await rename('mocked')).data).toEqual({ renamePost: { title: 'New' } });
  expect((await rename('other')).denials).toMatchObject([{ rule: 'OwnsPost' }]);
});
