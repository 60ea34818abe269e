import { createHash } from 'node:crypto';
import { BIG, startLibrary } from '../__tests__/startLibrary';
import { failure, useGateway } from './__tests__/useGateway';

const start = useGateway();
const query = '{ echo(text: "hi") }';
const HI = { data: { echo: 'hi' } };
const BATCHING = { batching: { enabled: true, mode: 'batch_http_link', maximum_size: 3 } };
const SHOW_ERRORS = { include_subgraph_errors: { all: true } };
const BORROWERS = { query: '{ items { ... on Book { borrower } } }' };

describe('automatic persisted queries', () => {
  const sha256Hash = createHash('sha256').update(query).digest('hex');
  const extensions = { persistedQuery: { version: 1, sha256Hash } };

  test('are looked up after RouterRequest and before SupergraphRequest', async () => {
    const { post, get, payloads } = await start();
    expect(await post({ extensions })).toMatchObject(failure(200, 'PERSISTED_QUERY_NOT_FOUND'));
    expect((await post({ query, extensions })).body).toEqual(HI);
    expect((await get({ extensions: JSON.stringify(extensions) })).body).toEqual(HI);
    expect((await post({ extensions })).body).toEqual(HI);
    expect(payloads().slice(-3, -1)).toMatchObject([
      { body: JSON.stringify({ extensions }) },
      { body: { query, extensions } },
    ]);
  });

  test('are checked against the rewritten text', async () => {
    const body = JSON.stringify({ query: '{ __typename }', extensions });
    const { post } = await start({ replies: { RouterRequest: () => ({ body }) } });
    expect(await post({ query, extensions })).toMatchObject(
      failure(400, 'PERSISTED_QUERY_HASH_MISMATCH'),
    );
  });

  test('can be switched off', async () => {
    const { post } = await start({ router: { apq: { enabled: false } } });
    expect(await post({ query, extensions })).toMatchObject(
      failure(200, 'PERSISTED_QUERY_NOT_SUPPORTED'),
    );
  });
});

describe('batches', () => {
  test('pass RouterRequest once, then go their own ways with a copy of its context', async () => {
    const { post, payloads } = await start({
      router: BATCHING,
      replies: {
        RouterRequest: () => ({ context: { entries: { shared: true } } }),
        SupergraphRequest: ({ body }) =>
          body.query === '{ fail }'
            ? { control: { break: 403 }, body: { errors: [{ message: 'No' }] } }
            : { context: { entries: { [body.query]: true } } },
      },
    });
    const { status, body } = await post([{ query }, { query: '{ fail }' }, { query: '{ echo }' }]);
    expect([status, body]).toEqual([
      200,
      [HI, { errors: [{ message: 'No' }] }, { data: { echo: null } }],
    ]);

    const at = (stage: string) => payloads().filter((payload) => payload.stage === stage);
    expect(at('RouterRequest')).toHaveLength(1);
    expect(new Set(at('SupergraphRequest').map(({ id }) => id)).size).toBe(3);
    const ownKeys = at('SupergraphResponse').map(({ context }) =>
      Object.keys(context.entries).filter((key) => !key.startsWith('apollo::')),
    );
    expect(ownKeys.sort()).toEqual([
      ['shared', '{ echo }'],
      ['shared', query],
    ]);
  });

  test('are refused when off, empty or too long', async () => {
    expect(await (await start()).post([{ query }])).toMatchObject(
      failure(400, 'BATCHING_NOT_ENABLED'),
    );
    const { post } = await start({ router: BATCHING });
    expect(await post([])).toMatchObject(failure(400, 'INVALID_GRAPHQL_REQUEST'));
    expect(await post(Array(4).fill({ query }))).toMatchObject(
      failure(422, 'BATCH_LIMIT_EXCEEDED'),
    );
  });
});

describe('refusals', () => {
  test('a mutation by GET, or under forbid_mutations', async () => {
    const touch = { query: 'mutation { touch }' };
    const strict = await start({ router: { forbid_mutations: true } });
    expect(await strict.post(touch)).toMatchObject(failure(400, 'MUTATION_FORBIDDEN'));
    expect(strict.shelf.received).toEqual([]);
    const { get, post, shelf } = await start();
    expect(await get(touch)).toMatchObject(failure(405, 'MUTATION_FORBIDDEN'));
    expect(shelf.received).toEqual([]);
    expect((await post(touch)).body).toEqual({ data: { touch: true } });
  });

  test('a request that needs no preflight', async () => {
    const { get, post } = await start();
    expect(await get({ query }, {})).toMatchObject(failure(400, 'CSRF_ERROR'));
    expect(await post({ query }, { 'content-type': 'text/plain' })).toMatchObject(
      failure(400, 'CSRF_ERROR'),
    );
    expect((await get({ query }, { 'apollo-require-preflight': '1' })).body).toEqual(HI);
    const open = await start({ router: { csrf: { unsafe_disabled: true } } });
    expect((await open.get({ query }, {})).body).toEqual(HI);
  });

  test('an integer literal that would reach a subgraph rounded', async () => {
    const { post, shelf } = await start();
    expect(await post({ query: `{ big(n: ${BIG}) }` })).toMatchObject(
      failure(400, 'GRAPHQL_VALIDATION_FAILED'),
    );
    expect((await post({ query: `{ big(n: 9007199254740991, ratio: ${BIG}) }` })).status).toBe(200);
    expect(shelf.received.map(({ raw }) => raw)).toEqual([
      expect.stringContaining('n:9007199254740991'),
    ]);
  });

  test('introspection, unless it is on', async () => {
    const introspect = { query: '{ __schema { queryType { name } } }' };
    expect((await (await start()).post(introspect)).status).toBe(400);
    const { post } = await start({ router: { supergraph: { introspection: true } } });
    expect((await post(introspect)).body).toEqual({
      data: { __schema: { queryType: { name: 'Query' } } },
    });
  });

  test('bad input, after which it still serves', async () => {
    const { post, get, send } = await start();
    const invalid = failure(400, 'INVALID_GRAPHQL_REQUEST');
    const nested = (depth: number) => `{${'...{'.repeat(depth)}echo${'}'.repeat(depth)}}`;
    expect(await post('null')).toMatchObject(invalid);
    expect(await post({ query: 1 })).toMatchObject(invalid);
    expect(await post({ query, variables: [1] })).toMatchObject(invalid);
    expect(await post(`{"variables":{"a":${'['.repeat(1e5)}${']'.repeat(1e5)}}}`)).toMatchObject(
      invalid,
    );
    expect(await get({ query, variables: '{' })).toMatchObject(invalid);
    expect(await post({})).toMatchObject(failure(400, 'BAD_REQUEST'));
    expect(await post({ query: ' '.repeat(2e6) })).toMatchObject(
      failure(413, 'INVALID_GRAPHQL_REQUEST'),
    );
    expect(await post({ query: `{${' echo'.repeat(15_000)}}` })).toMatchObject(
      failure(400, 'GRAPHQL_PARSE_FAILED'),
    );
    expect(await post({ query: nested(500) })).toMatchObject(
      failure(400, 'GRAPHQL_VALIDATION_FAILED'),
    );
    expect((await post({ query }, { 'content-type': 'text/xml' })).status).toBe(415);
    expect((await post({ query: 'subscription { ticks }' })).status).toBe(400);
    expect((await send('', { method: 'PUT' })).status).toBe(405);
    expect((await send('elsewhere', {})).status).toBe(404);

    expect((await post({ query: nested(499) })).body).toEqual({ data: { echo: null } });
    expect((await post({ query: query.padEnd(1_990_000) })).body).toEqual(HI);
    expect((await get({ query: query.padEnd(100_000) })).body).toEqual(HI);
  });
});

describe('subgraphs', () => {
  test('get only the headers that router.yaml gives them', async () => {
    const headers = {
      all: {
        request: [
          { propagate: { matching: '^x-|^host$' } },
          { remove: { named: 'X-Secret' } },
          { propagate: { named: 'x-absent', rename: 'x-tenant', default: 'none' } },
        ],
      },
      subgraphs: { loans: { request: [{ insert: { name: 'x-key', value: 'k' } }] } },
    };
    const { post, shelf, loans } = await start({ router: { headers } });
    await post(BORROWERS, { authorization: 'Bearer t', 'x-trace': '1', 'x-secret': 's' });
    const custom = ({ received }: typeof shelf) =>
      Object.entries(received[0]!.request.headers).filter(([name]) => /^(x-|auth)/.test(name));
    expect(custom(shelf)).toEqual([
      ['x-trace', '1'],
      ['x-tenant', 'none'],
    ]);
    expect(custom(loans)).toEqual([...custom(shelf), ['x-key', 'k']]);
    expect(shelf.url).toContain(shelf.received[0]?.request.headers.host);
  });

  test('have their errors redacted, unless they are included', async () => {
    expect((await (await start()).post({ query: '{ fail }' })).body).toEqual({
      data: { fail: null },
      errors: [{ message: 'Subgraph errors redacted', path: ['fail'] }],
    });
    const { post } = await start({ router: SHOW_ERRORS });
    expect((await post({ query: '{ fail }' })).body.errors[0].message).toBe('the disk is full');
  });

  test('have an entity error reported on the right item of a mixed list', async () => {
    const { post } = await start({ router: SHOW_ERRORS });
    expect((await post(BORROWERS)).body).toMatchObject({
      data: { items: [{}, { borrower: 'reader' }, { borrower: null }] },
      errors: [{ message: 'no record', path: ['items', 2, 'borrower'] }],
    });
  });

  test('that are down give an error at the path of the fetch', async () => {
    const { post, loans } = await start({ router: SHOW_ERRORS, library: await startLibrary() });
    await loans.close();
    expect(await post(BORROWERS)).toMatchObject({
      status: 200,
      body: { errors: [{ path: ['items', '@'], extensions: { code: 'SUBREQUEST_HTTP_ERROR' } }] },
    });
  });

  test('see __proto__ and constructor as ordinary names', async () => {
    const { post } = await start();
    const source =
      'query($__proto__: String, $constructor: String) { __proto__: echo(text: $__proto__) constructor: echo(text: $constructor) }';
    const { text } = await post(
      `{"query":"${source}","variables":{"__proto__":"a","constructor":"b"}}`,
    );
    expect(text).toBe('{"data":{"__proto__":"a","constructor":"b"}}');
  });
});
