import { AsyncResource } from 'node:async_hooks';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'graphql';
import { preExecRule } from 'supergraph-authz';
import {
  createGraphClient,
  GraphClientError,
  type GraphClient,
} from 'supergraph-authz/graph-client';
import { createTestGraph } from 'supergraph-authz/testing';
import { withAuthzTypeDefs } from '../../../subgraph-kit';
import { compose, federationLink } from '../../../subgraph-kit/__tests__/compose';
import { scratch } from '../../../supergraph/__tests__/scratch';
import { serveJson, type JsonServer } from '../../../supergraph/__tests__/serveJson';

const SDL = `
  type Query { post(id: ID!): Post }
  type Mutation { drop(id: ID!): ID @authz(rules: [Owns]) }
  type Post { owner: ID! }`;
const OWNER = 'query ($id: ID!) { post(id: $id) { owner } }';

let live: JsonServer;
let supergraph: string;
let client: GraphClient;

beforeAll(async () => {
  live = await serveJson(() => ({ data: { post: { owner: 'me' } } }));
  const sdl = compose([withAuthzTypeDefs(parse(federationLink() + SDL))], [live.url]);
  supergraph = join(scratch({ sdl }), 'sdl');
  client = createGraphClient({ supergraph });
});
afterEach(() => expect(live.received.splice(0)).toEqual([]));
afterAll(() => client.close());

const owns = async (graph: GraphClient, id: string, operation = OWNER) =>
  (await graph.execute<any>(operation, { id })).post?.owner === 'me';

const graphWith = (decide: (context: any, args: any) => unknown) =>
  createTestGraph({
    supergraph,
    rules: { Owns: preExecRule()(decide) },
    context: () => ({ graph: client }),
    ruleTimeoutMs: 20_000,
  });

const drop = async (graph: ReturnType<typeof graphWith>, post: unknown) =>
  (await graph.execute('mutation { drop(id: 7) }', { data: { post, drop: 7 } })).status;

test.each<[string, (context: any, args: any) => unknown]>([
  ['from the context', ({ graph }, { id }) => owns(graph, id)],
  ['by closure', (_, { id }) => owns(client, id)],
  [
    'by making one',
    (_, { id }) => {
      const own = createGraphClient({ supergraph });
      return owns(own, id).finally(own.close);
    },
  ],
])("a rule that gets the client %s reads the test's data", async (_, decide) => {
  const graph = graphWith(decide);
  expect(await drop(graph, { owner: 'other' })).toBe(403);
  expect(await drop(graph, ({ id }: any) => ({ owner: id === '7' ? 'me' : 'other' }))).toBe(200);
  expect(await drop(graph, undefined)).toBe(403);
});

test('operations that overlap each read their own data', async () => {
  let delay = 40;
  const graph = graphWith((_, { id }) => sleep((delay -= 10)).then(() => owns(client, id)));
  const statuses = ['me', 'other', 'other', 'me'].map((owner) => drop(graph, { owner }));
  expect(await Promise.all(statuses)).toEqual([200, 403, 403, 200]);
});

test('an Error in the data reaches the rule as a GraphClientError', async () => {
  const graph = graphWith((_, { id }) =>
    owns(client, id).then(
      () => false,
      (error) => error instanceof GraphClientError && error.errors[0].message === 'down',
    ),
  );
  expect(await drop(graph, new Error('down'))).toBe(200);
});

test.each([
  [OWNER, {}, 'Post.owner is non-null and has no value'],
  ['{ post(id: 1) { ownr } }', { owner: 'me' }, 'Cannot query field "ownr"'],
  ['query ($key: ID!) { post(id: $key) { owner } }', { owner: 'me' }, 'Variable "$key"'],
])('a mistake in %s rejects, though the rule catches it', async (operation, post, cause) => {
  const graph = graphWith((_, { id }) => owns(client, id, operation).catch(() => false));
  await expect(drop(graph, post)).rejects.toThrow(cause);
});

test('a look-up that a queue from outside the test runs is refused', async () => {
  const queue = new AsyncResource('queue');
  const graph = graphWith((_, { id }) =>
    queue.runInAsyncScope(() => owns(client, id)).catch(() => false),
  );
  await expect(drop(graph, { owner: 'me' })).rejects.toThrow('belongs to no test operation');
});

test('afterwards the client calls the subgraphs again', async () => {
  const graph = graphWith((_, { id }) => owns(client, id));
  await expect(drop(graph, {})).rejects.toThrow('Post.owner');
  expect(await owns(client, '7')).toBe(true);
  expect(live.received.splice(0)).toHaveLength(1);
});
