import { setTimeout as sleep } from 'node:timers/promises';
import { serveJson } from '../../../supergraph/__tests__/serveJson';
import { fakeEngine, guarded } from './__tests__/fakeEngine';

const TYPES = `
  type Query { posts: [Post!]! }
  type Post @key(fields: "id") @authz(rules: [{ Can: "read" }]) { id: ID!, org: ID, author: User }
  type User @key(fields: "id") @authz(rules: [{ Can: "read" }]) { id: ID! }`;
const list = (length: number) => ({
  posts: Array.from({ length }, (_, id) => ({ id, author: { id: id % 3 } })),
});
const IDS = '{ posts { id } }';

it('makes one round for each level, and matches each answer to its question', async () => {
  const engine = await fakeEngine(
    ({ resource }) => resource.type === 'User' || resource.id % 7 === 0,
  );
  const { data } = await guarded(TYPES, { url: engine.url }).ask(
    '{ posts { id author { id } } }',
    list(120),
  );
  expect(data.posts.map(({ id }: any) => id / 7)).toEqual([...Array(18).keys()]);
  expect(engine.sizes().sort((a, b) => a - b)).toEqual([3, 20, 50, 50]);
});

it('keeps to batchSize and concurrency', async () => {
  let [open, most] = [0, 0];
  const engine = await serveJson(async ({ body }) => {
    most = Math.max(most, ++open);
    for (let waits = 0; most < 2 && waits < 200; waits++) await sleep(10);
    await sleep(20);
    open--;
    return { evaluations: body.evaluations.map(() => ({ decision: true })) };
  });
  const { ask } = guarded(TYPES, { url: engine.url, batchSize: 2, concurrency: 2 });
  expect((await ask(IDS, list(12))).data.posts).toHaveLength(12);
  expect([engine.received.length, most]).toEqual([6, 2]);
});

it('never describes one resource in two ways in a call', async () => {
  const engine = await fakeEngine(({ resource }) => resource.properties.org === 'a');
  const resources = { Post: { selectionSet: '{ org }' }, User: {} };
  const posts = [
    { id: 1, org: 'b' },
    { id: 1, org: 'a' },
    { id: 2, org: 'b' },
  ];
  expect(
    await guarded(TYPES, { url: engine.url, resources }).ask('{ posts { org } }', { posts }),
  ).toEqual({
    data: { posts: [{ org: 'a' }] },
  });
  expect(engine.sizes().sort()).toEqual([1, 2]);
});

it('keeps no answer, although two requests share a context', async () => {
  let decision = true;
  const { ask } = guarded(TYPES, { url: (await fakeEngine(() => decision)).url });
  const context = { user: { sub: 'ann' } };
  expect((await ask(IDS, list(1), context)).data.posts).toEqual([{ id: '0' }]);
  decision = false;
  expect((await ask(IDS, list(1), context)).data.posts).toEqual([]);
  expect(JSON.stringify(context)).toBe('{"user":{"sub":"ann"}}');
});

it('keeps callers apart when the context does not', async () => {
  const engine = await fakeEngine(({ subject }) => subject.id === 'ann');
  const callers = ['ann', 'bo'];
  const { ask } = guarded(TYPES, {
    url: engine.url,
    subject: () => ({ type: 'user', id: callers.shift() }),
  });
  const answers = await Promise.all([ask(IDS, list(1), null), ask(IDS, list(1), null)]);
  expect(answers.map(({ data }) => data.posts)).toEqual([[{ id: '0' }], []]);
});

it("keeps one caller's requests apart, also if their contexts have one prototype", async () => {
  const engine = await fakeEngine();
  const { ask } = guarded(TYPES, { url: engine.url });
  const base = { user: { sub: 'ann' } };
  await ask(IDS, list(1), base);
  await Promise.all([2, 2].map((length) => ask(IDS, list(length), Object.create(base))));
  expect(engine.sizes()).toEqual([1, 2, 2]);
});
