import { buildSchema, parse, validate } from 'graphql';
import {
  ADMIN,
  ALICE,
  bearer,
  blog,
  BOB,
  breaks,
  passes,
  SDL,
  UNCHANGED,
} from '../../__tests__/blog';

const { begin, postText, supergraphRequest, supergraphResponse } = blog();
const schema = buildSchema(
  `${SDL} directive @defer(label: String, if: Boolean! = true) on FRAGMENT_SPREAD | INLINE_FRAGMENT`,
);
const withoutComment = (text: string) => text.replace(/\n#.*$/, '');

// The first call of a stream has a status and headers, and later ones have neither.
const FIRST = { statusCode: 200, hasNext: true };
const LAST = { hasNext: false };

describe('@defer', () => {
  it('streams untouched where no response check is involved', async () => {
    const query = '{ stats { total ... @defer { slow secret } } }';
    const { text, reply } = await begin(query, ADMIN);
    expect([text, reply]).toEqual([query, passes('skip')]);
    expect((await begin(query, ALICE)).reply).toEqual(breaks(403, 'FORBIDDEN'));
  });

  it.each([
    ['around a check', '{ open ... @defer { post { owner } } }'],
    ['beneath a check', '{ post { owner ...F @defer(label: "x") } } fragment F on Post { title }'],
    [
      'on a skipped fragment beside a check',
      '{ post { title } ... @skip(if: true) @defer { open } }',
    ],
    ['on a field that merges with a checked one', '{ node { id } ... @defer { node { id } } }'],
    [
      'with its only variable',
      'query Q( # c\n $d: Boolean! ) { post { ... @defer(if: $d) { title } } }',
    ],
    [
      'with one of its variables',
      'query ($d: Boolean!, $s: Boolean!) { post { id @skip(if: $s) ... @defer(if: $d) { title } } }',
    ],
  ])('is dropped %s, and the operation stays valid', async (_, query) => {
    const variables = { d: true, s: true };
    const { text, reply } = await begin(query, ALICE, { variables });
    expect(reply).toEqual(passes('check'));
    expect(validate(schema, parse(text))).toEqual([]);
    // With nothing added, the directive stays, behind a variable that this caller gets as false.
    const live = withoutComment(text).replace(/@defer\([^)]*if: \$_authz_if0\)/g, '');
    expect(live).not.toContain('@defer');
    if (live !== withoutComment(text)) expect(reply.body.variables._authz_if0).toBe(false);
    expect(await supergraphRequest({ query, variables }, ALICE)).toEqual(
      breaks(400, 'AUTHZ_REWRITE_NEEDED'),
    );
  });

  it('streams in mask mode for a caller from whom nothing is masked', async () => {
    const masking = blog({ onDeny: 'mask' });
    const query = '{ stats { ... @defer { secret } } }';
    const allowed = await masking.begin(query, ADMIN);
    expect(allowed.text).toContain('@defer(if: $_authz_if1)');
    expect([allowed.reply, allowed.reply.body]).toEqual([passes('skip'), undefined]);
    expect((await masking.begin(query, ALICE)).reply.body.variables).toEqual({
      _authz_if0: false,
      _authz_if1: false,
    });
  });

  describe('beside a checked field', () => {
    const query = '{ post { title } stats { ... @defer { slow } } }';
    const first = { data: { post: { title: 'T', owner: 'alice' }, stats: {} }, hasNext: true };
    const later = { hasNext: false, incremental: [{ data: { slow: 1 }, path: ['stats'] }] };

    it('still streams, and the first chunk is checked', async () => {
      const { text, entries } = await begin(query, ALICE);
      expect(text).toContain('... @defer { slow }');
      expect((await supergraphResponse(entries, first, FIRST)).body).toEqual({
        data: { post: { title: 'T' }, stats: {} },
        hasNext: true,
      });
      expect(await supergraphResponse(entries, later, LAST)).toEqual(UNCHANGED);
    });

    it('ends with the first chunk if that is rejected', async () => {
      const { entries } = await begin(query, BOB);
      const reply = await supergraphResponse({ ...entries, theirs: 1 }, first, FIRST);
      expect(reply).toEqual(breaks(403, 'FORBIDDEN'));
      expect([reply.body.hasNext, reply.body.data, reply.context.entries.theirs]).toEqual([
        false,
        undefined,
        1,
      ]);
      const { body } = await supergraphResponse(reply.context.entries, later, LAST);
      expect(body).toEqual({ errors: [expect.anything()], hasNext: false });
    });

    it.each([
      [{ data: { title: 'guarded' }, path: ['post'] }],
      [{ data: { post: { title: 'guarded' } }, path: [] }],
      [{ data: { title: 'guarded' }, id: '0' }],
      [{ data: null, path: [], errors: [{ message: 'guarded', path: ['post', 'title'] }] }],
    ])('refuses the chunk %j', async (entry) => {
      const { entries } = await begin(query, ALICE);
      const reply = await supergraphResponse(
        entries,
        { hasNext: false, incremental: [entry] },
        LAST,
      );
      expect(reply).toEqual(breaks(500, 'AUTHZ_RESPONSE_UNREADABLE'));
      expect(reply.body.incremental).toBeUndefined();
    });
  });
});

describe('a subscription', () => {
  const event = (owner: string) => ({ data: { posted: { title: 'T', owner } } });
  afterEach(() => jest.restoreAllMocks());

  it.each(['reject', 'mask'] as const)(
    'has its pre-exec rules decided at the start in %s mode',
    async (onDeny) => {
      const host = blog({ onDeny });
      expect((await host.begin('subscription { audit }', ALICE)).reply).toEqual(
        breaks(403, 'FORBIDDEN'),
      );
      expect((await host.begin('subscription { audit }', ADMIN)).reply).toEqual(passes('skip'));
    },
  );

  it('has a verdict for each event, and goes on after a denial', async () => {
    const { entries } = await begin('subscription { posted { title } }', ALICE);
    expect(await supergraphResponse(entries, {}, { statusCode: 200 })).toEqual(UNCHANGED);
    const denied = await supergraphResponse(entries, { ...event('bob'), hasNext: true });
    expect(denied).toEqual(breaks(403, 'FORBIDDEN'));
    expect([denied.context, denied.body.data, denied.body.hasNext]).toEqual([
      undefined,
      undefined,
      true,
    ]);
    expect((await supergraphResponse(entries, event('alice'))).body).toEqual({
      data: { posted: { title: 'T' } },
    });
  });

  it.each([
    ['guarded', 'subscription { posted { title } }', event('alice')],
    ['open', 'subscription { ticks }', { data: { ticks: 1 } }],
  ])(
    'fails the call for a %s event, which closes it, once the token has expired',
    async (_, query, body) => {
      const exp = Math.floor(Date.now() / 1000) + 3600;
      const { entries } = await begin(query, bearer({ sub: 'alice', exp }));
      expect((await supergraphResponse(entries, body)).control).toBeUndefined();

      jest.spyOn(Date, 'now').mockReturnValue(exp * 1000);
      const payload = { version: 1, stage: 'SupergraphResponse', context: { entries }, body };
      const reply = await postText(JSON.stringify(payload));
      const extensions = { code: 'UNAUTHENTICATED', executed: true };
      expect([reply.status, reply.body]).toEqual([
        401,
        { errors: [{ message: 'The token has expired.', extensions }] },
      ]);
    },
  );
});
