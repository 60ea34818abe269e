import { join } from 'node:path';
import { sha256 } from '../coprocessor/src/__tests__/fakeRouter';
import { repeat } from '../coprocessor/src/__tests__/limits/repeat';
import { supergraphOf } from '../coprocessor/src/__tests__/supergraphOf';
import { scratch } from '../supergraph/__tests__/scratch';
import { CLI, launch, ROOT } from './__tests__/launch';

const SDL = supergraphOf(`
  type User { name: String, next: User, email: String @authz(rules: [deny]), slow: Int @authz(rules: [Later]) }
  type Row @authz(rules: [Visible]) { id: ID, visible: Boolean }
  type Query { open: Int, users: [User], row: Row, rows: [Row] }`);

const CONFIG = `
  const { deny, postExecRule } = require(${JSON.stringify(ROOT)});
  module.exports = {
    supergraph: './supergraph.graphql',
    rules: {
      deny,
      Visible: postExecRule({ selectionSet: '{ visible }' })((_, __, row) => row.visible),
      Later: postExecRule()(async () => false),
    },
    onDeny: 'mask',
    ruleTimeoutMs: 100000,
  };`;

let url: string;

// One process with the default limits serves every test, unless one of them kills it.
beforeEach(async () => {
  if (url && (await fetch(`${url}/health`).catch(() => undefined))?.ok) return;
  const folder = scratch({ 'supergraph.graphql': SDL, 'authz.config.cjs': CONFIG });
  const server = launch(process.execPath, [
    ...['--max-old-space-size=256', CLI, 'serve', '--config', join(folder, 'authz.config.cjs')],
    ...['--host', '127.0.0.1', '--port', '0'],
  ]);
  url = /"url":"([^"]+)"/.exec(await server.printed('"msg":"listening"'))![1];
});

/** `body` is JSON text, so that a large one is never built as objects here. */
async function post(stage: string, context: object, body: string): Promise<string> {
  const head = JSON.stringify({ version: 1, stage, method: 'POST', headers: {}, context });
  const response = await fetch(url, {
    method: 'POST',
    body: `${head.slice(0, -1)},"body":${body}}`,
  });
  expect(response.status).toBe(200);
  return response.text();
}

const ask = async (stage: string, context: object, body: unknown) =>
  JSON.parse(await post(stage, context, JSON.stringify(body)));

/** Each gives the text of its last reply. */
const ROUTERS = {
  async 'Apollo Router'(query: string, response: string) {
    const first = await ask('RouterRequest', { entries: {} }, JSON.stringify({ query }));
    const body = first.body ? JSON.parse(first.body) : { query };
    const { context, ...reply } = await ask('SupergraphRequest', { entries: {} }, body);
    return context ? post('SupergraphResponse', context, response) : JSON.stringify(reply);
  },
  async 'Hive Router'(query: string, response: string) {
    const { context, ...reply } = await ask('graphql.request', {}, { query, variables: {} });
    if (!context) return JSON.stringify(reply);
    return post('graphql.response', context, JSON.stringify(response));
  },
};

const list = (key: string, count: number, item: string) =>
  `{"data":{"${key}":[${Array(count).fill(item)}]}}`;
const occurrences = (text: string, word: string) => text.split(word).length - 1;
const expectRefusal = (reply: string) => expect(reply.slice(0, 500)).toContain('limits.work');

describe.each(Object.entries(ROUTERS))('in 256 MB, behind %s', (_, run) => {
  test('4,000 masked aliases on 300 objects are refused', async () => {
    const query = `{ users { ${repeat(4000, (n) => `a${n}: email`)} } }`;
    expectRefusal(await run(query, list('users', 300, '{}')));
  });

  test('a field repeated 12,000 times, at 400 paths, is refused', async () => {
    const query = `{ ${repeat(400, (n) => `r${n}: row { ...F }`)} } fragment F on Row { ${'id '.repeat(12_000)} }`;
    const rows = repeat(400, (n) => `"r${n}":{"id":"1","visible":true}`, ',');
    expectRefusal(await run(query, `{"data":{${rows}}}`));
  });

  test('200,000 masked values are answered', async () => {
    const reply = await run('{ users { name email } }', list('users', 200_000, '{"name":"李"}'));
    expect(occurrences(reply, 'FORBIDDEN')).toBe(200_000);
  });

  test('50,000 objects with a post-exec rule are answered', async () => {
    const pair = '{"id":"shown","visible":true},{"id":"guarded","visible":false}';
    const reply = await run('{ rows { id } }', list('rows', 25_000, pair));
    const counts = ['shown', 'guarded', 'FORBIDDEN'].map((word) => occurrences(reply, word));
    expect(counts).toEqual([25_000, 0, 25_000]);
  });
});

describe('in 256 MB', () => {
  const run = ROUTERS['Hive Router'];

  test('a long text with a forged trailer is not kept for each of 150 operation names', async () => {
    const operations = repeat(150, (n) => `query Q${n} { open }`);
    const padding = `\n#${'x'.repeat(1_900_000)}`;
    const query = `${operations}${padding}\n# supergraph-authz [[${operations.length},${padding.length}]]`;
    const head = JSON.stringify({ query }).slice(0, -1);
    for (let n = 0; n < 150; n++) {
      const body = `${head},"operationName":"Q${n}"}`;
      expect(await post('SupergraphRequest', { entries: {} }, body)).toContain('REWRITE_NEEDED');
    }
  });

  test('a batch of hashes that each stand for 1.9 MB is refused', async () => {
    const query = `{ row { id } } #${'x'.repeat(1_900_000)}`;
    const extensions = { persistedQuery: { version: 1, sha256Hash: sha256(query) } };
    const send = (body: unknown) =>
      post('RouterRequest', { entries: {} }, JSON.stringify(JSON.stringify(body)));
    expect(await send({ query, extensions })).toContain(' visible ');
    expectRefusal(await send(Array(100).fill({ extensions })));
  });

  test('masked values that each lie 400 objects deep are refused', async () => {
    const query = `{ users { ${'next { '.repeat(400)} email ${'}'.repeat(400)} } }`;
    const item = `${'{"next":'.repeat(400)}{}${'}'.repeat(400)}`;
    expectRefusal(await run(query, list('users', 2000, item)));
  });

  test('a long masked alias on many objects is refused', async () => {
    const query = `{ users { name ${'a'.repeat(100_000)}: email } }`;
    expectRefusal(await run(query, list('users', 390, '{"name":"李"}')));
  });

  test('async verdicts on 900,000 objects are refused', async () => {
    expectRefusal(await run('{ users { slow } }', list('users', 900_000, '{"slow":1}')));
  });
});
