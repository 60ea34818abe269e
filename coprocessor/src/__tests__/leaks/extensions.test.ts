import { postExecRule } from 'supergraph-authz';
import { ALICE, blog, BOB, breaks } from '../blog';
import { supergraphOf } from '../supergraphOf';

describe('apolloCacheDebugging', () => {
  const extensions = { apolloCacheDebugging: { data: [{ title: 'RAW' }] }, cost: 1 };
  const post = { title: 'T', owner: 'alice' };
  const { begin, supergraphResponse } = blog({ onDeny: 'mask' });

  it.each([
    ['an allowed value', '{ post { title } }', ALICE, { data: { post } }],
    ['a denied value', '{ post { title } }', BOB, { data: { post } }],
    ['data that needs no change', '{ post { title owner } }', ALICE, { data: { post } }],
    ['a field denied up front', '{ open secret }', BOB, { data: { open: 1 } }],
    ['no data', '{ post { title } }', BOB, { data: null, errors: [{ message: 'Down' }] }],
    ['an event', 'subscription { posted { title } }', BOB, { data: { posted: post } }],
    ['a later chunk', '{ post { title } }', BOB, { incremental: [], hasNext: false }],
  ])('is dropped from a response with %s', async (_, query, caller, body) => {
    const { entries } = await begin(query, caller);
    const reply = await supergraphResponse(entries, { ...body, extensions });
    expect(reply.body?.extensions).toEqual({ cost: 1 });
  });

  it('is dropped from the entries of a later chunk', async () => {
    const { entries } = await begin('{ post { title } stats { slow } }', BOB);
    const entry = { path: ['stats'], data: { slow: 1 } };
    const chunk = { incremental: [{ ...entry, extensions }], hasNext: false };
    expect((await supergraphResponse(entries, chunk)).body?.incremental).toEqual([
      { ...entry, extensions: { cost: 1 } },
    ]);
  });
});

describe.each(['authorizationErrors', 'valueCompletion'])('a null reported in %s', (name) => {
  const config = {
    supergraphSdl: supergraphOf(`
      type User { banned: Boolean! }
      type Post @authz(rules: [Visible]) { title: String, other: Int, hidden: Boolean, author: User, flags: [Boolean] }
      type Query { posts: [Post] }`),
    rules: {
      Visible: postExecRule({ selectionSet: '{ hidden author { banned } flags }' })(
        (_, __, post) => !post.hidden && !post.author?.banned && !post.flags.includes(true),
      ),
    },
  };
  const masking = blog({ ...config, onDeny: 'mask' });
  const post = { title: 'T', other: null, hidden: null, author: null, flags: [null] };
  const answer = async (report: object, host = masking) => {
    const { entries } = await host.begin('{ posts { title other } }');
    const extensions = { [name]: [{ message: 'Withheld', ...report }] };
    return host.supergraphResponse(entries, { data: { posts: [post] }, extensions });
  };

  it.each([
    [['posts', '@', 'hidden']],
    [['posts', 0, 'hidden']],
    [['posts', '@|[Post]', 'hidden']],
    [['posts', '@', '... on Post', 'hidden']],
    [['posts', 'hidden']],
    [['posts', 0, 'author']],
    [['posts', '@', 'author', 'banned']],
    [['posts', 0, 'flags', 0]],
    [['posts', 0]],
    [[]],
    [undefined],
  ])('denies, with the path %j', async (path) => {
    masking.logs.length = 0;
    expect((await answer({ path })).body.data).toEqual({ posts: [null] });
    expect(masking.logs.filter(({ msg }) => msg === 'denied')).toMatchObject([
      { rule: 'Visible', cause: 'input failed' },
    ]);
  });

  it('rejects the request by default', async () => {
    const reply = await answer({ path: ['posts', '@', 'hidden'] }, blog(config));
    expect(reply).toEqual(breaks(403, 'FORBIDDEN'));
  });

  it("allows, and is passed on, if it is of the client's own field", async () => {
    const path = ['posts', '@', 'other'];
    expect((await answer({ path })).body).toEqual({
      data: { posts: [{ title: 'T', other: null }] },
      extensions: { [name]: [{ message: 'Withheld', path }] },
    });
  });
});
