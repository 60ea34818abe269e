import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../../../../supergraph/__tests__/eventually';
import { scratch } from '../../../../supergraph/__tests__/scratch';
import { serveJson } from '../../../../supergraph/__tests__/serveJson';
import { ADMIN, ALICE, blog, BOB, breaks, passes } from '../../__tests__/blog';
import { sha256 } from '../../__tests__/fakeRouter';

const POST = '{ post { title } }';
const SKIP_SAFELIST = { entries: { 'apollo_persisted_queries::safelist::skip_enforcement': true } };
const byHash = (sha256Hash: string) => ({
  extensions: { persistedQuery: { version: 1, sha256Hash } },
});
const rewritten = expect.stringContaining(' owner ');

describe('a batch', () => {
  const { routerRequest, supergraphRequest } = blog({ limits: { batchSize: 4 } });

  it('has each entry rewritten and decided on its own', async () => {
    const { body } = await routerRequest([
      { query: POST },
      { query: '{ secret }' },
      { query: '{' },
      7,
    ]);
    const entries = JSON.parse(body);
    expect(entries).toEqual([{ query: rewritten }, { query: '{ secret }' }, { query: '{' }, 7]);
    expect(await supergraphRequest(entries[0], ALICE)).toEqual(passes('check'));
    expect(await supergraphRequest(entries[1], ALICE)).toEqual(breaks(403, 'FORBIDDEN'));
  });

  it('is refused past the limit', async () => {
    const reply = await routerRequest(Array(5).fill({ query: POST }));
    expect({ ...reply, body: JSON.parse(reply.body) }).toEqual(
      breaks(400, 'AUTHZ_LIMIT_EXCEEDED', 'limits.batchSize: 4'),
    );
  });
});

describe('an automatic persisted query', () => {
  const hash = byHash(sha256(POST));

  it('loses its hash when rewritten, and is then known by it', async () => {
    const { routerRequest } = blog();
    expect((await routerRequest(hash)).body).toBeUndefined();
    const first = await routerRequest({ query: POST, extensions: { ...hash.extensions, own: 1 } });
    expect(JSON.parse(first.body)).toEqual({ query: rewritten, extensions: { own: 1 } });
    expect(JSON.parse((await routerRequest(hash)).body)).toEqual({
      query: rewritten,
      extensions: {},
    });
  });

  it('is never remembered under a hash that is not its own', async () => {
    const { routerRequest, supergraphRequest } = blog();
    const forged = { query: '{ post { id } }', ...hash };
    expect((await routerRequest(forged)).body).toBeUndefined();
    expect(await supergraphRequest(forged)).toEqual(breaks(400, 'AUTHZ_REWRITE_NEEDED'));
    expect((await routerRequest(hash)).body).toBeUndefined();
  });

  it('is asked for again if only the router knew it', async () => {
    const { routerRequest, supergraphRequest } = blog();
    const { entries } = (await routerRequest(hash)).context;
    expect(await supergraphRequest({ query: POST, ...hash }, ALICE, { entries })).toEqual(
      breaks(200, 'PERSISTED_QUERY_NOT_FOUND', 'PersistedQueryNotFound'),
    );
    expect(JSON.parse((await routerRequest(hash)).body).query).toEqual(rewritten);
  });

  it('is registered with the router, once and without running, before a hash-only GET', async () => {
    const router = await serveJson(() => ({ errors: [] }));
    const { routerRequest } = blog({ routerUrl: router.url });
    const get = {
      method: 'GET',
      path: `/?extensions=${encodeURIComponent(JSON.stringify(hash.extensions))}`,
    };
    await routerRequest('', get);
    await routerRequest({ query: POST, ...hash });
    expect(router.received).toEqual([]);
    await routerRequest('', get);
    await routerRequest('', get);
    const bodies = router.received.map(({ body }) => body);
    expect(bodies).toEqual([{ query: POST, operationName: expect.stringContaining(' '), ...hash }]);
    expect((await routerRequest(bodies[0])).body).toBeUndefined();
  });
});

describe('a GET', () => {
  const GET = { method: 'GET' };

  it("is resent as a POST with the caller's headers, and answered with the result", async () => {
    const router = await serveJson(({ response }) => {
      response.statusCode = 207;
      response.setHeader('set-cookie', ['a=1', 'b=2']);
      return '{"data":{"n":9007199254740993}}';
    });
    const { postText } = blog({ routerUrl: router.url });
    const body = { query: POST, variables: { a: 1 }, ...byHash(sha256(POST)) };
    const headers = {
      ...ALICE,
      'x-trace': ['t'],
      host: ['public.example'],
      'content-length': ['0'],
    };
    const payload = {
      version: 1,
      stage: 'SupergraphRequest',
      context: { entries: {} },
      ...GET,
      headers,
      body,
    };
    const reply = await postText(JSON.stringify(payload));

    expect(reply.text).toContain('"control":{"break":207},"body":{"data":{"n":9007199254740993}}');
    expect(reply.body.headers['set-cookie']).toEqual(['a=1', 'b=2']);
    const [{ request, body: resent }] = router.received;
    expect([request.method, resent]).toEqual([
      'POST',
      { query: POST, variables: { a: 1 }, extensions: {} },
    ]);
    expect(request.headers).toMatchObject({
      authorization: ALICE.authorization[0],
      'x-trace': 't',
    });
  });

  it('has deferred chunks folded into one response', async () => {
    const parts = [
      { data: { post: null, stats: { total: 1 } }, hasNext: true },
      {
        incremental: [{ path: ['stats'], data: { slow: 2 }, errors: [{ message: 'x' }] }],
        hasNext: false,
      },
    ].map(
      (part) => `\r\n--graphql\r\ncontent-type: application/json\r\n\r\n${JSON.stringify(part)}`,
    );
    const router = await serveJson(({ response }) => {
      response.setHeader('content-type', 'multipart/mixed;boundary="graphql";deferSpec=20220824');
      response.end(`${parts.join('')}\r\n--graphql--\r\n`);
      return new Promise(() => {});
    });
    const { body } = await blog({ routerUrl: router.url }).supergraphRequest(
      { query: POST },
      ALICE,
      GET,
    );
    expect(body).toEqual({
      data: { post: null, stats: { total: 1, slow: 2 } },
      errors: [{ message: 'x' }],
    });
  });

  it('cannot loop or run a mutation: a POST is not resent, and no redirect is followed', async () => {
    const router = await serveJson(({ response }) => {
      response.statusCode = 303;
      response.setHeader('location', '/');
      return {};
    });
    const { supergraphRequest } = blog({ routerUrl: router.url });
    expect(await supergraphRequest({ query: POST })).toEqual(breaks(400, 'AUTHZ_REWRITE_NEEDED'));
    expect(await supergraphRequest({ query: 'mutation { edit { id } }' }, {}, GET)).toEqual(
      breaks(405, 'METHOD_NOT_ALLOWED'),
    );
    expect(router.received).toHaveLength(0);
    expect(await supergraphRequest({ query: POST }, {}, GET)).toEqual(
      breaks(502, 'AUTHZ_RESEND_FAILED'),
    );
    expect(router.received).toHaveLength(1);
  });

  it('needs routerUrl only when fields have to be added', async () => {
    const { supergraphRequest } = blog();
    expect(await supergraphRequest({ query: POST }, ALICE, GET)).toEqual(
      breaks(400, 'AUTHZ_REWRITE_NEEDED', 'routerUrl'),
    );
    expect(await supergraphRequest({ query: '{ post { owner } }' }, BOB, GET)).toEqual(
      passes('check'),
    );
    expect(await supergraphRequest({ query: '{ secret }' }, ADMIN, GET)).toEqual(passes());
  });
});

describe('a persisted-query manifest', () => {
  const manifestOf = (bodies: Record<string, string>) =>
    JSON.stringify({
      format: 'apollo-persisted-query-manifest',
      version: 1,
      operations: Object.entries(bodies).map(([id, body]) => ({
        id,
        body,
        name: id,
        type: 'query',
      })),
    });
  const write = (text: string) => join(scratch({ 'manifest.json': text }), 'manifest.json');
  const manifest = write(`\uFEFF${manifestOf({ post: POST, open: '{ open }' })}`);
  const { routerRequest, supergraphRequest } = blog({ persistedQueries: { manifest } });

  it.each([
    ['its id', byHash('post')],
    ['its text', { query: POST }],
    ['its text, spaced otherwise', { query: '# hi\n{post{title}}' }],
    ['a batch of listed operations', [byHash('post'), byHash('open'), { query: '{ open }' }]],
  ])('lets a listed operation past the safelist, by %s', async (_, body) => {
    const reply = await routerRequest(body);
    expect(reply.context).toEqual(SKIP_SAFELIST);
    const [first] = [JSON.parse(reply.body)].flat();
    expect(first.query).toEqual(rewritten);
    expect(await supergraphRequest(first, ALICE)).toEqual(passes('check'));
  });

  it.each([
    ['unlisted text', { query: '{ post { id } }' }],
    ['unlisted text beside a listed id', { query: '{ post { id } }', ...byHash('post') }],
    ['a batch with one unlisted entry', [byHash('post'), { query: '{ secret }' }]],
    ['a batch with one unreadable entry', [byHash('post'), { query: '{' }]],
    ['an operation that needs no rewrite', byHash('open')],
  ])('leaves the safelist on for %s', async (_, body) => {
    expect((await routerRequest(body)).context).toBeUndefined();
  });

  it('goes by id alone under requireId, also for a resent GET', async () => {
    const router = await serveJson(() => ({ data: {} }));
    const strict = blog({ persistedQueries: { manifest, requireId: true }, routerUrl: router.url });
    expect((await strict.routerRequest({ query: POST })).context).toBeUndefined();
    expect((await strict.routerRequest(byHash('post'))).context).toEqual(SKIP_SAFELIST);
    await strict.supergraphRequest({ query: POST }, ALICE, { method: 'GET' });
    expect(router.received[0].body).toEqual(byHash('post'));
  });

  it('is named when the router resolved an id that it lacks', async () => {
    const { entries } = (await routerRequest(byHash('new'))).context;
    expect(await supergraphRequest({ query: '{ post { id } }' }, ALICE, { entries })).toEqual(
      breaks(400, 'AUTHZ_REWRITE_NEEDED', 'persistedQueries.manifest'),
    );
  });

  it('is reloaded when it changes', async () => {
    const path = write(manifestOf({}));
    const watching = blog({ persistedQueries: { manifest: path } });
    writeFileSync(path, manifestOf({ added: POST }));
    await eventually(async () =>
      expect((await watching.routerRequest(byHash('added'))).context).toEqual(SKIP_SAFELIST),
    );
  });

  it.each(['{', '{"operations":[]}', manifestOf({ bad: '{' })])(
    'stops start-up if it is %s',
    (text) => {
      expect(() => blog({ persistedQueries: { manifest: write(text) } })).toThrow(
        'is not a persisted-query manifest',
      );
    },
  );
});
