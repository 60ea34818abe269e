import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'graphql';
import { createGraphClient, GraphClientError, type GraphClient, type GraphClientOptions } from '.';
import { eventually } from '../__tests__/eventually';
import { scratch } from '../__tests__/scratch';
import { serveJson } from '../__tests__/serveJson';
import { BIG, startLibrary, type Library } from '../__tests__/startLibrary';
import { composeSupergraph } from '../compose';
import { writeAtomically } from '../files/writeAtomically';

let library: Library;
const clients: GraphClient[] = [];

beforeAll(async () => void (library = await startLibrary()));
afterAll(() => clients.forEach((client) => client.close()));

function connect(options: Partial<GraphClientOptions> = {}): GraphClient {
  clients.push(createGraphClient({ supergraph: library.supergraph, ...options }));
  return clients.at(-1)!;
}

test('runs text or a document, with variables and headers', async () => {
  const graph = connect({
    supergraph: pathToFileURL(library.supergraph),
    headers: { a: '1', b: '1' },
  });
  const source = 'query A($t: String) { echo(text: $t) } query B { __typename }';
  const options = { operationName: 'A', headers: { b: '2' } };
  expect(await graph.execute(source, { t: 'x' }, options)).toEqual({ echo: 'x' });
  expect(await graph.execute(parse(source), { t: 'y' }, options)).toEqual({ echo: 'y' });
  expect(library.shelf.received.at(-1)?.request.headers).toMatchObject({ a: '1', b: '2' });
});

test('takes and gives big integers as bigints', async () => {
  const n = BigInt(BIG);
  const { big } = await connect().execute('query($n: Long) { big(n: $n) }', { n });
  expect(big === n).toBe(true);
  expect(library.shelf.received.at(-1)?.raw).toContain(BIG);
});

test('joins subgraphs, and rejects a result that is only partial', async () => {
  const result = connect().execute('{ items { ... on Book { borrower } } }');
  await expect(result).rejects.toThrow(GraphClientError);
  await expect(result).rejects.toMatchObject({
    errors: [{ message: 'no record' }],
    data: { items: [{}, { borrower: 'reader' }, { borrower: null }] },
  });
});

test.each([
  ['{ nope }', 'Cannot query field "nope"'],
  ['{', 'Syntax Error'],
  ['query($t: String!) { echo(text: $t) }', '"$t" of required type'],
  ['query A { echo } query B { echo }', '`operationName`'],
])('rejects %s', async (source, message) => {
  await expect(connect().execute(source)).rejects.toThrow(message);
});

test.each([
  ['omits a non-null value', () => ({ data: {} }), 20_000, 'non-nullable field Query.items'],
  ['is not GraphQL', () => '<html>', 20_000, 'no GraphQL response'],
  ['never answers', () => new Promise(() => undefined), 50, 'no answer within 50 ms'],
])('rejects when a subgraph %s', async (_name, answer, timeoutMs, message) => {
  const graph = connect({ subgraphUrls: { shelf: (await serveJson(answer)).url }, timeoutMs });
  await expect(graph.execute('{ items { __typename } }')).rejects.toThrow(message);
});

test('waits for the file, follows it, and outlasts a bad one', async () => {
  const supergraph = join(scratch(), 'later.graphql');
  const onReloadError = jest.fn();
  const graph = connect({ supergraph, onReloadError });
  await expect(graph.execute('{ echo }')).rejects.toThrow('no such file');

  writeAtomically(supergraph, library.sdl);
  expect(await eventually(() => graph.execute('{ echo }'))).toEqual({ echo: null });

  writeFileSync(supergraph, 'type {');
  await eventually(() => expect(onReloadError.mock.lastCall[0].message).toMatch('Syntax Error'));
  expect(await graph.execute('{ echo }')).toEqual({ echo: null });
});

test("goes past the router's own authorization directives", async () => {
  const typeDefs = parse(`
    extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@authenticated", "@policy", "@requiresScopes"])
    type Query { echo(text: String): String @authenticated @policy(policies: [["P"]]) @requiresScopes(scopes: [["s"]]) }`);
  const sdl = composeSupergraph([
    { name: 'a', url: library.shelf.url, file: 'a', firstLine: 1, typeDefs },
  ]);
  const graph = connect({ supergraph: join(scratch({ 's.graphql': sdl }), 's.graphql') });
  expect(await graph.execute('{ echo(text: "x") }')).toEqual({ echo: 'x' });
});

test('names a missing or senseless option', () => {
  expect(() => connect({ supergraph: undefined })).toThrow('`supergraph`');
  expect(() => connect({ timeoutMs: 0 })).toThrow('`timeoutMs`');
});
