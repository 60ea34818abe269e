import express from 'express';
import request from 'supertest';
import { preExecRule } from 'supergraph-authz';
import { ADMIN, ALICE, blog, BOB, breaks, passes, UNCHANGED } from '../../__tests__/blog';

const { app, begin, call, routerRequest, supergraphRequest, supergraphResponse } = blog();
const POST = '{ post { title } }';
const alicesPost = { data: { post: { title: 'T', owner: 'alice' } } };

describe('replies', () => {
  it('change nothing and skip the response stage when no check is needed', async () => {
    expect(await routerRequest({ query: '{ secret }' })).toEqual({
      version: 1,
      stage: 'RouterRequest',
      id: 'id',
      control: 'continue',
    });
    expect(await supergraphRequest({ query: '{ secret }' }, ADMIN)).toEqual({
      ...{ version: 1, stage: 'SupergraphRequest', id: 'id', control: 'continue' },
      context: { entries: { 'authz::response': 'skip' } },
    });
    expect(await supergraphResponse({ 'authz::response': 'skip' }, { data: {} })).toEqual(
      UNCHANGED,
    );
  });

  it('leave out control and context at the response stage, and an unchanged body', async () => {
    const added = await begin(POST, ALICE);
    expect(await supergraphResponse(added.entries, alicesPost, { statusCode: 206 })).toEqual({
      ...UNCHANGED,
      body: { data: { post: { title: 'T' } } },
    });
    const reused = await begin('{ post { owner } }', ALICE);
    expect(reused.text).toBe('{ post { owner } }');
    expect(
      await supergraphResponse(reused.entries, { data: { post: { owner: 'alice' } } }),
    ).toEqual(UNCHANGED);
  });

  it('put no token or cookie in the context', async () => {
    const { entries } = await begin(POST, { ...ALICE, cookie: ['session=crumb'] });
    expect(Object.keys(entries)).toEqual(['authz::response', 'authz::state']);
    expect(JSON.stringify(entries)).not.toMatch(/crumb|eyJ/);
  });

  it('pass the stages that we do not use', async () => {
    expect(await call({ version: 1, stage: 'SubgraphRequest' })).toEqual({
      version: 1,
      stage: 'SubgraphRequest',
      control: 'continue',
    });
    expect(await call({ version: 1, stage: 'RouterResponse' })).toEqual({
      version: 1,
      stage: 'RouterResponse',
    });
  });

  it.each([false, true])(
    'come from an app mounted in another (body parser first: %s)',
    async (parses) => {
      const outer = express();
      if (parses) outer.use(express.json());
      outer.use('/authz', app);
      const payload = {
        version: 1,
        stage: 'SupergraphRequest',
        headers: {},
        context: { entries: {} },
      };
      const { body } = await request(outer)
        .post('/authz')
        .send({ ...payload, body: { query: '{ secret }' } });
      expect(body).toEqual(breaks(403, 'FORBIDDEN'));
    },
  );
});

describe('a request that RouterRequest cannot read', () => {
  it.each([
    ['broken JSON', '{"query":'],
    ['a syntax error', { query: '{ post {' }],
    ['an invalid operation', { query: '{ post { nope } }' }],
    ['an unknown type', { query: '{ post { ... on Nope { id } } }' }],
    ['a fragment cycle', { query: '{ post { ...A } } fragment A on Post { ...A }' }],
    ['an unknown operation name', { query: POST, operationName: 'Other' }],
    ['a query that is not text', { query: 7 }],
    ['a multipart upload', '--x\r\ncontent-disposition: form-data; name="operations"\r\n\r\n{}'],
  ])('is left for the router to word: %s', async (_, body) => {
    expect(await routerRequest(body)).toEqual({
      version: 1,
      stage: 'RouterRequest',
      id: 'id',
      control: 'continue',
    });
  });

  it('is still enforced at SupergraphRequest', async () => {
    expect((await routerRequest('', { body: undefined })).control).toBe('continue');
    const edit = { query: 'mutation { edit { title } }' };
    expect(await supergraphRequest(edit, ALICE)).toEqual(
      breaks(400, 'AUTHZ_REWRITE_NEEDED', 'file upload'),
    );
    expect(await supergraphRequest({ query: '{ secret }' }, ALICE)).toEqual(
      breaks(403, 'FORBIDDEN'),
    );
    expect(await supergraphRequest({ query: '{ post { nope } }' })).toEqual(
      breaks(400, 'GRAPHQL_VALIDATION_FAILED', 'nope'),
    );

    const { context } = await supergraphRequest({ query: 'mutation { edit { owner } }' }, BOB);
    expect(
      await supergraphResponse(context.entries, { data: { edit: { owner: 'alice' } } }),
    ).toEqual(breaks(403, 'FORBIDDEN'));
  });

  it('is rejected whole if a field that it cannot leave out is denied', async () => {
    const masking = blog({ onDeny: 'mask' });
    expect(await masking.supergraphRequest({ query: '{ open secret }' })).toEqual(
      breaks(403, 'FORBIDDEN'),
    );
    expect(await masking.supergraphRequest({ query: '{ open secret }' }, ADMIN)).toEqual(passes());
  });
});

describe('what cannot be decided is refused', () => {
  it('a forged rewrite', async () => {
    const { text } = await begin(POST, BOB);
    const forged = text.replace('owner', 'extra');
    expect(forged).not.toBe(text);
    expect(await supergraphRequest({ query: forged }, BOB)).toEqual(
      breaks(400, 'AUTHZ_REWRITE_NEEDED'),
    );

    const { entries } = await begin(text.replace('title  owner', 'owner: title'), BOB);
    const data = { post: { owner: 'bob', _authz_0: 'alice' } };
    expect(await supergraphResponse(entries, { data })).toEqual(breaks(403, 'FORBIDDEN'));
  });

  it.each([[{}], [{ 'authz::response': 'check' }], [{ 'authz::state': '{"query":1}' }]])(
    'a response with the context %j',
    async (entries) => {
      const reply = await supergraphResponse(entries, alicesPost);
      expect(reply).toEqual(breaks(500, 'AUTHZ_STATE_MISSING', 'authz::state'));
      expect(reply.body.data).toBeUndefined();
    },
  );

  it('a response that crosses between a dry run and enforcement', async () => {
    const dry = blog({ dryRun: true });
    const refused = breaks(500, 'AUTHZ_STATE_MISSING', 'another config');
    const enforced = await begin(POST, BOB);
    expect(await dry.supergraphResponse(enforced.entries, alicesPost)).toEqual(refused);
    const undecided = await dry.begin('{ secret post { title } }', BOB);
    expect(await supergraphResponse(undecided.entries, alicesPost)).toEqual(refused);
  });

  it('a response whose request another config decided', async () => {
    const { entries } = await begin(POST, ALICE);
    const other = blog({ authSchema: { Post: { title: { __authz: { rules: ['IsAdmin'] } } } } });
    expect(await other.supergraphResponse(entries, alicesPost)).toEqual(
      breaks(500, 'AUTHZ_STATE_MISSING', 'another config'),
    );
  });

  it.each([
    [{ node: { id: '1', __typename: 'Ghost' } }, 'an unknown __typename, "Ghost"'],
    [{ node: { id: '1', __typename: 'Query' } }, 'an unknown __typename'],
    [{ node: { id: '1' } }, 'no __typename'],
    [{ node: [{ id: '1' }] }, 'other than an object'],
    [[], 'not an object'],
  ])('the data %j', async (data, cause) => {
    const { entries } = await begin('{ node { id } }', ALICE);
    expect(await supergraphResponse(entries, { data })).toEqual(
      breaks(500, 'AUTHZ_RESPONSE_UNREADABLE', cause),
    );
  });

  it.each([
    ['body', 'true'],
    ['headers', 'true'],
    ['method', 'true'],
    ['context', 'all'],
  ])('a SupergraphRequest with no %s, naming the line to add', async (field, value) => {
    expect(await supergraphRequest({ query: POST }, ALICE, { [field]: undefined })).toEqual(
      breaks(
        500,
        'AUTHZ_MISCONFIGURED',
        `"${field}: ${value}" under coprocessor.supergraph.request in router.yaml`,
      ),
    );
  });

  it.each(['body', 'context'])('a SupergraphResponse with no %s', async (field) => {
    const { entries } = await begin(POST, ALICE);
    expect(await supergraphResponse(entries, alicesPost, { [field]: undefined })).toEqual(
      breaks(500, 'AUTHZ_MISCONFIGURED', 'under coprocessor.supergraph.response'),
    );
  });

  it('a RouterRequest with no body, as a string', async () => {
    const reply = await routerRequest('', { method: 'GET', body: undefined });
    expect({ ...reply, body: JSON.parse(reply.body) }).toEqual(
      breaks(500, 'AUTHZ_MISCONFIGURED', '"body: true" under coprocessor.router.request'),
    );
  });
});

describe('context', () => {
  it('is built once for each stage call, and only if a rule will run', async () => {
    const context = jest.fn(async ({ claims }) => ({ user: claims }));
    const counted = blog({ context });
    await counted.begin('{ open }', ALICE);
    const { entries } = await counted.begin('{ posts { title } }', ALICE);
    await counted.supergraphResponse(entries, { data: { posts: [null] } });
    expect(context).toHaveBeenCalledTimes(0);
    await counted.supergraphResponse(entries, {
      data: { posts: Array(50).fill(alicesPost.data.post) },
    });
    expect(context).toHaveBeenCalledTimes(1);
    await counted.begin('{ secret a: account(id: 1) b: account(id: 2) }', ADMIN);
    expect(context).toHaveBeenCalledTimes(2);
  });

  it('gets the configured headers and no others, the same in both stages', async () => {
    const picky = blog({ contextHeaders: ['X-Tenant'], context: (caller) => caller });
    const headers = { ...ALICE, 'x-tenant': ['a', 'b'], 'x-other': ['c'] };
    const { entries } = await picky.begin('{ account later }', headers);
    await picky.supergraphResponse(entries, { data: { account: 1, later: 1 } });
    const expected = { claims: { sub: 'alice' }, headers: { 'x-tenant': 'a, b' } };
    expect(picky.seen.map(({ context }) => context)).toEqual([expected, expected]);
  });

  it.each([
    ['crashes', () => Promise.reject(new Error('no database')), 'context failed: no database'],
    ['hangs', () => new Promise(() => {}), 'context failed: No answer within 20 ms'],
  ])('fails the request if it %s', async (_, context, logged) => {
    const broken = blog({ context, ruleTimeoutMs: 20 });
    expect((await broken.begin('{ secret }', ADMIN)).reply).toEqual(
      breaks(500, 'INTERNAL_SERVER_ERROR', 'Internal server error'),
    );
    expect(broken.logs.at(-1).err.message).toContain(logged);
  });
});

describe("the router's @policy directive", () => {
  const KEY = 'apollo::authorization::required_policies';
  const entries = { [KEY]: { IsAdmin: null, CanSee: null, theirs: null, Spy: false } };

  it.each([
    [ADMIN, true],
    [ALICE, false],
  ])('is answered by pre-exec rules of the same name', async (headers, IsAdmin) => {
    const { context } = await supergraphRequest({ query: '{ open }' }, headers, { entries });
    expect(context.entries[KEY]).toEqual({ IsAdmin, CanSee: false, theirs: null, Spy: false });
  });

  it('fails the request if the rule crashes', async () => {
    const crashing = blog({ rules: { IsAdmin: preExecRule()((ctx) => ctx.user.role) } });
    expect(await crashing.supergraphRequest({ query: '{ open }' }, {}, { entries })).toEqual(
      breaks(500, 'INTERNAL_SERVER_ERROR'),
    );
  });
});

describe('a dry run', () => {
  const dry = blog({ dryRun: true });

  it('lets a bad token through, and still removes our fields', async () => {
    const { entries } = await dry.begin(POST, { authorization: ['Bearer bad'] });
    expect((await dry.supergraphResponse(entries, alicesPost)).body).toEqual({
      data: { post: { title: 'T' } },
    });
    expect(dry.logs).toContainEqual(expect.objectContaining({ code: 'UNAUTHENTICATED' }));
  });

  it('lets through what it cannot decide', async () => {
    const fields = { entries: { 'apollo::supergraph_schema_id': 'other' } };
    expect((await dry.begin(POST, BOB, fields)).reply).toEqual(passes());
    expect(await dry.supergraphRequest({ query: POST }, BOB, { method: 'GET' })).toEqual(passes());
    expect(await dry.supergraphResponse({}, { data: {} })).toEqual(UNCHANGED);
  });
});
