import { postExecRule } from 'supergraph-authz';
import type { Graph, Host } from '../conformance/Host';
import { GATEWAYS } from '../conformance/hosts';

const POSTS = [
  { __typename: 'Post', id: 'sound', title: 'Sound', owner: 'alice' },
  { __typename: 'Post', id: 'broken', title: 'SECRET', owner: 'alice' },
];
const DRAFTS = POSTS.map((post) => ({ ...post, __typename: 'Draft' }));
const [SOUND, BROKEN] = POSTS;
const TAG = { __typename: 'Tag', name: 'tag' };
const NO_STATS = 'No stats for draft "SECRET"';

const graph = (): Graph => ({
  typeDefs: `
    type Tag { name: String }
    type Post @key(fields: "id") @authz(rules: [NotHidden]) { id: ID, title: String }
    type Draft @key(fields: "id") @authz(rules: [IsOwner]) { id: ID!, title: String, owner: ID }
    type Note @key(fields: "id") @authz(compositeRules: [{ or: [IsOwner, IsLiked] }]) { id: ID!, title: String, owner: ID }
    type Pin @key(fields: "id") @authz(compositeRules: [{ or: [IsAdmin, IsLiked] }]) { id: ID!, title: String }
    type Shelf { draft: Draft! }
    union Result = Tag | Post
    union Item = Tag | Draft
    type Query {
      search: [Result], sound: [Result], gaps: [Post], keyless: [Post], rows: [[Post]]
      drafts: [Draft], items: [Item], shelves: [Shelf], required: [Draft!]!
      notes: [Note], pins: [Pin]
    }`,
  subgraphs: {
    stats: `
      type Post @key(fields: "id") { id: ID, hidden: Boolean, likes: Int }
      type Draft @key(fields: "id") { id: ID!, likes: Int, views: Int! }
      type Note @key(fields: "id") { id: ID!, likes: Int, shares: Int }
      type Pin @key(fields: "id") { id: ID!, likes: Int }`,
  },
  entities: {
    stats({ id }) {
      if (id !== 'sound') throw new Error(NO_STATS);
      return { hidden: null, likes: 0, views: 2, shares: 3 };
    },
  },
  root: {
    search: [TAG, BROKEN],
    sound: [TAG, SOUND],
    gaps: [null, BROKEN],
    keyless: [{ id: null, title: 'No key' }, BROKEN],
    rows: [[], [null, SOUND], [BROKEN]],
    drafts: DRAFTS,
    items: [TAG, DRAFTS[1]],
    shelves: DRAFTS.map((draft) => ({ draft })),
    required: DRAFTS,
    notes: POSTS.map(({ id, owner }) => ({ id, owner, title: id })),
    pins: POSTS.map(({ id }) => ({ id, title: id })),
  },
  config: {
    onDeny: 'mask',
    rules: {
      NotHidden: postExecRule({ selectionSet: '{ hidden }' })((_, __, post) => !post.hidden),
      IsOwner: postExecRule({ selectionSet: '{ owner }' })(
        ({ user }, _, row) => row.owner === user?.sub,
      ),
      IsLiked: postExecRule({ selectionSet: '{ likes }' })((_, __, row) => row.likes > 0),
      IsAdmin: postExecRule()(({ user }) => user?.sub === 'root'),
    },
  },
  fetched: [],
  logs: [],
});

describe.each(['Apollo Server with @apollo/gateway', 'the local gateway and a coprocessor'])(
  '%s',
  (name) => {
    const guarded = graph();
    let host: Host;
    let bare: Host;
    beforeAll(async () => {
      host = await GATEWAYS[name](guarded);
      bare = await GATEWAYS[name]({ ...graph(), config: undefined });
    });
    afterAll(() => Promise.all([host.close(), bare.close()]));
    const ask = async (query: string, sub = 'bob') => (await host.send({ query }, { sub })).body;
    const textOf = async (query: string, sub?: string) => JSON.stringify(await ask(query, sub));

    describe('an input whose fetch failed, with the error on another item', () => {
      it.each([
        ['a union', '{ list: search { ... on Post { title } } }', [{}, null]],
        ['a list with a null', '{ list: gaps { title } }', [null, null]],
        [
          'a union, under an alias',
          '{ list: search { ... on Post { hidden: title } } }',
          [{}, null],
        ],
        ['a list where an item has no key', '{ list: keyless { title } }', [null, null]],
      ])('denies in %s', async (_, query, list) => {
        expect((await ask(query)).data).toEqual({ list });
      });

      it.each(['{ search { ... on Post { title hidden } } }', '{ rows { title } }'])(
        'denies %s',
        async (query) => {
          const body = await ask(query);
          expect(JSON.stringify(body.data)).not.toContain('SECRET');
          expect(body.errors.at(-1).extensions.code).toBe('FORBIDDEN');
        },
      );

      it('is told from an honest null', async () => {
        expect(await ask('{ sound { ... on Post { title } } }')).toEqual({
          data: { sound: [{}, { title: 'Sound' }] },
        });
      });

      it('is logged as the cause of the denial', async () => {
        guarded.logs.length = 0;
        await ask('{ gaps { title } drafts { title } }');
        const denials = guarded.logs.filter(({ msg }) => msg === 'denied');
        expect(denials.map(({ rule, cause }) => [rule, cause])).toEqual([
          ['NotHidden', 'input failed'],
          ['IsOwner', undefined],
        ]);
      });

      it('leaves an allowed caller the paths that the gateway gave', async () => {
        const query = '{ items { ... on Draft { title likes } } }';
        const { body } = await bare.send({ query });
        expect(body.errors).toMatchObject([
          { message: NO_STATS, path: ['items', expect.any(Number)] },
        ]);
        expect(await ask(query, 'alice')).toEqual(body);
      });
    });

    describe("the error of a denied object's entity fetch", () => {
      it.each([
        '{ drafts { likes } }',
        '{ drafts { likes views } }',
        '{ drafts { owner views } }',
        '{ drafts { n: views } }',
        '{ drafts { ...F } } fragment F on Draft { views }',
        '{ items { ... on Draft { likes } } }',
        '{ items { ... on Draft { likes views } } }',
        '{ shelves { draft { views } } }',
        '{ required { views } }',
      ])('is not shown for %s', async (query) => {
        expect(JSON.stringify(await bare.send({ query }))).toContain('SECRET');
        const body = await ask(query);
        expect(JSON.stringify(body)).not.toContain('SECRET');
        expect(body.errors).not.toEqual([]);
      });

      it('is shown to a caller who may see the object', async () => {
        const query = '{ drafts { likes } }';
        expect(await ask(query, 'alice')).toEqual((await bare.send({ query })).body);
      });
    });

    describe('the error of a fetch that only an unused operand needed', () => {
      const titles = [{ title: 'sound' }, { title: 'broken' }];

      it('is not shown to an allowed caller', async () => {
        expect(await ask('{ notes { title } }', 'alice')).toEqual({ data: { notes: titles } });
        expect(await ask('{ pins { title } }', 'root')).toEqual({ data: { pins: titles } });
      });

      it('is not shown to a denied caller', async () => {
        const body = await ask('{ notes { title } }');
        expect(body.data).toEqual({ notes: [null, null] });
        expect(JSON.stringify(body)).not.toContain('SECRET');
      });

      it('is shown if the client selected that field itself', async () => {
        expect(await textOf('{ notes { likes } }', 'alice')).toContain('No stats');
      });

      it("still explains the null of the client's field from the same fetch", async () => {
        expect(await ask('{ notes { shares } }', 'alice')).toMatchObject({
          data: { notes: [{ shares: 3 }, { shares: null }] },
          errors: [{ path: ['notes', 1] }],
        });
      });
    });
  },
);
