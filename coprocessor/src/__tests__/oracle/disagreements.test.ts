import { buildSchema, execute, parse } from 'graphql';
import { or, postExecRule, preExecRule, wrapExecuteFn } from '../..';
import { apolloStages, fakeRouter, inMemory, toJson } from '../fakeRouter';
import { PRELUDE } from './generate/printTypes';
import { sloppyExecutor } from './sloppyExecutor';

const rules = {
  Always: postExecRule()(() => true),
  Never: preExecRule()(() => false),
  ReadsNote: postExecRule({ selectionSet: '{ note }' })(() => true),
  ReadsOwner: postExecRule({ selectionSet: '{ owner { note } }' })(() => true),
  ReadsStatus: postExecRule({ selectionSet: '{ status }' })(() => true),
};

const fail = (message: string) => () => {
  throw new Error(message);
};

const hosts = {
  coprocessor(sdl: string, config: any, rootValue: unknown) {
    const call = inMemory({ ...config, supergraphSdl: sdl, authenticate: () => undefined });
    const send = fakeRouter(call, buildSchema(sdl), { supergraphSdl: sdl, rootValue });
    return async (query: string, variables?: any) => (await send({ query, variables })).body;
  },
  wrapExecuteFn(sdl: string, config: any, rootValue: unknown) {
    const guarded = wrapExecuteFn(execute, { ...config, logger: { info() {}, error() {} } });
    const schema = buildSchema(sdl);
    return async (query: string, variableValues?: any) =>
      toJson(await guarded({ schema, document: parse(query), rootValue, variableValues }));
  },
};

describe.each(Object.entries(hosts))('%s', (_, host) => {
  const serve = (types: string, config: object, rootValue: unknown) =>
    host(
      `${PRELUDE} type Mutation { run: String } ${types}`,
      { rules: { ...rules, NoteOrAlways: or(rules.ReadsNote, rules.Always) }, ...config },
      rootValue,
    );

  test("an interface's redaction holds, whatever arguments an implementer adds", async () => {
    const HasTone = preExecRule()((_, { tone }) => tone !== undefined);
    const send = serve(
      `interface Item { note: String @authz(rules: [HasTone], redact: "Stars") }
      type Post implements Item { note(tone: String = "plain"): String }
      type Query { item: Item, post: Post }`,
      { rules: { HasTone }, redactors: { Stars: () => '***' } },
      { item: { __typename: 'Post', note: 'n' }, post: { note: 'n' } },
    );
    expect(await send('{ item { note } post { note } }')).toEqual({
      data: { item: { note: '***' }, post: { note: 'n' } },
    });
  });

  test('an item that holds a denied object is no secret, and nor is its own failure', async () => {
    const send = serve(
      `type Query { rows: [Row!] }
      type Row { label: String!, card: Card! }
      type Card @authz(rules: [Never]) { number: String }`,
      { onDeny: 'filter' },
      { rows: [{ label: fail('No label'), card: { number: '4242' } }] },
    );
    expect(await send('{ rows { label card { number } } }')).toMatchObject({
      data: { rows: null },
      errors: [{ message: 'No label', path: ['rows', 0, 'label'] }],
    });
  });

  test('a failed node that only dropEdges fetches can null its list, and does not reject', async () => {
    const send = serve(
      `type Query { edges: [Edge!] }
      type Edge { cursor: String, node: Doc! }
      type Doc @authz(rules: [ReadsStatus]) { status: String! }`,
      { onDeny: 'reject', dropEdges: true },
      { edges: [{ cursor: 'a', node: { status: fail('No status') } }] },
    );
    expect(await send('{ edges { cursor } }')).toMatchObject({
      data: { edges: null },
      errors: [{ path: ['edges'], extensions: { code: 'FORBIDDEN' } }],
    });
  });

  test("an inner object's lost input fails a rule that shares the object, and `or` goes on", async () => {
    const ran: string[] = [];
    const noting = (selectionSet: string) =>
      postExecRule({ selectionSet })(() => ran.push(selectionSet) > 0);
    const send = serve(
      `type Query { post: Post }
      type Post @authz(compositeRules: [{ or: [ByDoc, ById] }]) { id: ID, doc: Doc }
      type Doc @authz(rules: [ReadsStatus]) { name: String, status: String! }`,
      {
        onDeny: 'mask',
        rules: {
          ByDoc: noting('{ doc { name } }'),
          ById: noting('{ id }'),
          ReadsStatus: noting('{ status }'),
        },
      },
      { post: { id: 1, doc: { name: 'n', status: fail('No status') } } },
    );
    expect((await send('{ post { doc { name } } }')).data).toEqual({ post: { doc: null } });
    expect(ran).toEqual(['{ id }']);
  });

  test('any other lost input rejects, with dropEdges too', async () => {
    const send = serve(
      `type Query { doc: Doc }
      type Doc @authz(rules: [ReadsStatus]) { id: ID, status: String! }`,
      { onDeny: 'reject', dropEdges: true },
      { doc: { id: 1, status: fail('No status') } },
    );
    const { data, errors } = await send('{ doc { id } }');
    expect(data).toBeFalsy();
    expect(errors).toMatchObject([{ extensions: { code: 'FORBIDDEN', executed: true } }]);
  });

  test.each([
    ['... on Pen { ink }', [{ ink: 'blue' }, {}]],
    ['... on Pen { __typename }', [{ __typename: 'Pen' }, {}]],
  ])('a rule that selects only %s sees no other __typename', async (fragment, expected) => {
    let seen: unknown;
    const Reads = postExecRule({ selectionSet: `{ items { ${fragment} } }` })((_, __, box) =>
      Boolean((seen = toJson(box.items))),
    );
    const send = serve(
      `type Pen { ink: String } type Cup { size: Int } union Item = Pen | Cup
      type Box @authz(rules: [Reads]) { id: ID, items: [Item] } type Query { box: Box }`,
      { rules: { Reads } },
      { box: { id: 1, items: [{ __typename: 'Pen', ink: 'blue' }, { __typename: 'Cup' }] } },
    );
    expect(await send('{ box { id } }')).toEqual({ data: { box: { id: '1' } } });
    expect(seen).toEqual(expected);
  });

  describe('an input that fails beneath a null that another failure caused', () => {
    const posts = (rule: string) => `
      type Query { posts: [Post!] }
      type Post @authz(rules: [${rule}]) { id: ID, note: String, owner: Owner! }
      type Owner { note: String }`;
    const first = { id: 1, note: fail('No note'), owner: { note: fail('No note') } };
    const rootValue = { posts: [first, new Error('No second post')] };
    const unguarded = {
      errors: [
        { message: 'No second post', locations: [{ line: 1, column: 3 }], path: ['posts', 1] },
      ],
      data: { posts: null },
    };

    test.each(['reject', 'mask', 'filter'])('is no denial in %s mode', async (onDeny) => {
      const send = serve(posts('NoteOrAlways'), { onDeny }, rootValue);
      expect(await send('{ posts { id } }')).toEqual(unguarded);
    });

    test.each(['ReadsNote', 'ReadsOwner'])('adds no error to a dry run of %s', async (rule) => {
      const send = serve(posts(rule), { dryRun: true }, rootValue);
      expect(await send('{ posts { id } }')).toEqual(unguarded);
    });
  });

  describe("a failing non-null input of the root type's rule", () => {
    const types = 'type Query @authz(rules: [ReadsStatus]) { status: String!, motto: String }';
    const rootValue = { status: fail('No status'), motto: 'Hello' };
    const maybe = 'query ($on: Boolean!) { __typename motto @include(if: $on) }';

    test('leaves introspection alone', async () => {
      const send = serve(types, {}, rootValue);
      expect(await send('{ __typename }')).toEqual({ data: { __typename: 'Query' } });
    });

    test('leaves introspection alone when a variable skips all else', async () => {
      const send = serve(types, {}, rootValue);
      expect(await send(maybe, { on: false })).toEqual({ data: { __typename: 'Query' } });
    });

    test('still rejects an operation that selects data', async () => {
      const { errors } = await serve(types, {}, rootValue)(maybe, { on: true });
      expect(errors).toEqual([
        { message: 'Unauthorized!', extensions: { code: 'FORBIDDEN', executed: true } },
      ]);
    });
  });

  describe('a fragment that is spread where it is denied and where it is allowed', () => {
    const types = `
      type Query { item: Item }
      extend type Mutation { item: Item }
      interface Item { note: String }
      type Draft implements Item { note: String @authz(rules: [Never]) }
      type Secret implements Item @authz(rules: [Never]) { note: String }`;
    const send = (query: string) =>
      serve(types, { onDeny: 'mask' }, { item: { __typename: 'Draft', note: 'Hidden' } })(query);
    const skipsOpenSpread = `($on: Boolean = false) {
        item { ... on Draft { ...Note } ...Note @include(if: $on) }
      }
      fragment Note on Item { note }`;
    const rejection = [{ message: 'Unauthorized!', extensions: { code: 'FORBIDDEN' } }];

    test('is masked in a query, also if a variable skips the allowed spread', async () => {
      expect(await send(`query ${skipsOpenSpread}`)).toEqual({
        data: { item: { note: null } },
        errors: [{ ...rejection[0], path: ['item', 'note'] }],
      });
    });

    test('rejects a mutation, also if a variable skips the allowed spread', async () => {
      expect((await send(`mutation ${skipsOpenSpread}`)).errors).toEqual(rejection);
    });

    test('rejects a mutation if what is denied is a type condition inside it', async () => {
      const { errors } = await send(`
        mutation { item { ... on Secret { ...Note } ...Note } }
        fragment Note on Item { ... on Secret { note } }`);
      expect(errors).toEqual(rejection);
    });
  });

  describe('which rule is reported, and when', () => {
    test('`not` over a composite reports the `notError` of the rule that passed', async () => {
      const Staff = preExecRule({ notError: 'Not for staff' })(() => true);
      const types = `type Query {
        motto: String @authz(deepCompositeRules: [{ not: { or: [{ id: Never }, { id: Staff }] } }])
      }`;
      const { errors } = await serve(types, { rules: { ...rules, Staff } }, {})('{ motto }');
      expect(errors).toEqual([{ message: 'Not for staff', extensions: { code: 'FORBIDDEN' } }]);
    });

    test("an interface's field names a wildcard only if it covers every implementer", async () => {
      const types = `
        type Query { item: Item }
        interface Item { note: String, title: String }
        type Post implements Item { note: String, title: String @authz(rules: [Always]) }`;
      const never = { __authz: { rules: ['Never'] } };
      const send = serve(types, { authSchema: { '*': { note: never, title: never } } }, {});
      expect(await send('{ item { title } }')).toEqual({ data: { item: null } });
      expect((await send('{ item { note } }')).errors).toEqual([
        { message: 'Unauthorized!', extensions: { code: 'FORBIDDEN' } },
      ]);
    });
  });
});

describe('behind the three stages', () => {
  const serve = (types: string, config: object, rootValue: unknown) =>
    hosts.coprocessor(`${PRELUDE} type Mutation { run: String } ${types}`, config, rootValue);

  test('errors differ only in their locations when the response stage is skipped', async () => {
    const config = { rules: { Open: preExecRule()(() => true) }, onDeny: 'mask' };
    const types = 'type Query { motto: String @authz(rules: [Open]) }';
    expect(await serve(types, config, { motto: fail('No motto') })('{ motto }')).toEqual({
      errors: [{ message: 'No motto', locations: [expect.any(Object)], path: ['motto'] }],
      data: { motto: null },
    });
  });

  test.each(['id: 1', 'where: { id: 1 }'])(
    'a skipped field with the guarded input %s does not leave, though the router returns it',
    async (input) => {
      const supergraphSdl = `${PRELUDE} type Mutation { run: String }
        type Query { note(id: ID @authz(rules: [Never]), where: Where): String }
        input Where { id: ID @authz(rules: [Never]) }`;
      const schema = buildSchema(supergraphSdl);
      schema.getQueryType()!.getFields().note.resolve = () => '«hidden»';
      const call = inMemory({ rules, supergraphSdl, authenticate: () => undefined });
      const send = apolloStages(call, sloppyExecutor(schema, []), supergraphSdl);
      const query = `{ note(${input}) @skip(if: true) ... @defer { __typename } }`;
      expect((await send({ query })).body).toEqual({ data: { __typename: 'Query' } });
    },
  );

  test('a guarded field beneath a skipped one does not leave through its twin', async () => {
    const supergraphSdl = `${PRELUDE} type Mutation { run: String }
      type Query { post: Post }
      type Post { id: ID, author: User }
      type User { id: ID, email: String @authz(rules: [Never]) }`;
    const schema = buildSchema(supergraphSdl);
    schema.getQueryType()!.getFields().post.resolve = () => ({ author: { id: 1, email: '«e»' } });
    const call = inMemory({ rules, supergraphSdl, authenticate: () => undefined });
    const send = apolloStages(call, sloppyExecutor(schema, []), supergraphSdl);
    const query = `{
      post { author { id } }
      ... @skip(if: true) { post { author { email } } __schema { queryType { name } } }
      ... @defer { __typename }
    }`;
    expect((await send({ query })).body).toEqual({
      data: { post: { author: { id: '1' } }, __typename: 'Query' },
    });
  });

  test("an interface's rule may select on one of several implementers", async () => {
    const Visible = postExecRule({ selectionSet: '{ ... on Post { note } }' })(() => true);
    const types = `
      type Query { item: Item }
      interface Item @authz(rules: [Visible]) { id: ID }
      type Post implements Item { id: ID, note: String }
      type Page implements Item { id: ID }`;
    const send = serve(types, { rules: { Visible } }, { item: { __typename: 'Page', id: 1 } });
    expect(await send('{ item { id } }')).toEqual({ data: { item: { id: '1' } } });
  });
});

describe.each(Object.entries(hosts))('outcomes on %s', (_, host) => {
  const IsOpen = postExecRule({ selectionSet: '{ open }' })((_, __, doc) => doc.open);
  const serve = (types: string, config: object, rootValue: unknown) =>
    host(`${PRELUDE} ${types}`, { rules: { ...rules, IsOpen }, ...config }, rootValue);
  const MUTATION = 'type Mutation { run: String }';
  const denied = (...path: unknown[]) => ({
    message: 'Unauthorized!',
    path,
    extensions: { code: 'FORBIDDEN' },
  });

  test("a rule's `__typename` is fetched though its field is skipped", async () => {
    const ReadsType = postExecRule({ selectionSet: '{ __typename }' })(() => true);
    const types = `${MUTATION}
      type Query { item: Item @authz(rules: [Always]) }
      interface Item { id: ID, note: String @authz(rules: [ReadsType]) }
      type Post implements Item { id: ID, note: String }`;
    const config = { rules: { ...rules, ReadsType } };
    const send = serve(types, config, { item: { __typename: 'Post', id: 1 } });
    const query = 'query ($on: Boolean!) { item { id note @include(if: $on) } }';
    expect(await send(query, { on: false })).toEqual({ data: { item: { id: '1' } } });
  });

  test("a denied field is not fetched under an alias that is the name of a rule's input", async () => {
    const wipe = jest.fn(() => 'Wiped');
    const types = `
      type Query { motto: String }
      type Mutation { post: Post }
      type Post @authz(rules: [ReadsNote]) { note: String, wipe: String @authz(rules: [Never]) }`;
    const send = serve(types, { onDeny: 'mask' }, { post: { note: 'Hello', wipe } });
    expect(await send('mutation { post { note: wipe } }')).toEqual({
      data: { post: { note: null } },
      errors: [denied('post', 'note')],
    });
    expect(wipe).not.toHaveBeenCalled();
  });

  test('a denial is masked where the rewrite has nothing to change', async () => {
    const types = `${MUTATION} type Query { note: String @authz(rules: [Never, ReadsNote]) }`;
    expect(await serve(types, { onDeny: 'mask' }, { note: 'Hidden' })('{ note }')).toEqual({
      data: { note: null },
      errors: [denied('note')],
    });
  });

  test('a denied input does not soften a denial that waits for a stricter rule', async () => {
    const types = `${MUTATION} type Query {
      note(id: ID @authz(rules: [Never], onDeny: "hide")): String
        @authz(rules: [Always], onDeny: "reject")
        @authz(rules: [Never], onDeny: "mask")
    }`;
    expect(await serve(types, {}, { note: 'Hidden' })('{ note(id: 1) }')).toEqual({
      data: { note: null },
      errors: [denied('note')],
    });
  });

  test("an implementer's rejecting rule does not keep its interface's field from others", async () => {
    const Open = preExecRule()(() => true);
    const types = `${MUTATION}
      type Query { items: [Item] }
      interface Item { note: String @authz(rules: [Open], onDeny: "mask") }
      type Post implements Item { note: String }
      type Draft implements Item @authz(rules: [Never], onDeny: "mask") {
        note: String @authz(rules: [Never], onDeny: "reject")
      }`;
    const items = [{ __typename: 'Post', note: 'Hello' }];
    const send = serve(types, { rules: { ...rules, Open } }, { items });
    expect(await send('{ items { ... on Draft { note } note } }')).toEqual({
      data: { items: [{ note: 'Hello' }] },
    });
  });

  test('hideDenied hides the fields that return a denied query type', async () => {
    const types = `
      type Query @authz(rules: [Never]) { motto: String }
      type Mutation { run: String, query: Query }`;
    const send = serve(types, { hideDenied: true }, {});
    const { data } = await send('{ __schema { mutationType { fields { name } } } }');
    expect(data.__schema.mutationType.fields).toEqual([{ name: 'run' }]);
  });

  describe('dropEdges', () => {
    const connection = ({
      edges = 'edges: [Edge]',
      node = 'node: Doc',
      onDoc = '@authz(rules: [IsOpen], onDeny: "filter")',
    }) => `${MUTATION}
      type Query { ${edges}, motto: String! }
      type Edge { cursor: String! @authz(public: true), ${node} }
      type Doc ${onDoc} { open: Boolean, title: String! }`;
    const send = (parts: object, edges: unknown, query: string, config: object = {}) =>
      serve(
        connection(parts),
        { dropEdges: true, ...config },
        { edges, motto: fail('None') },
      )(query);
    const open = { cursor: 'a', node: { open: true, title: 'A' } };
    const cursors = '{ edges { cursor } }';

    test('drops an edge whose selected node the client makes fail', async () => {
      const closed = { cursor: 'b', node: { open: false, title: fail('No title') } };
      expect(await send({}, [open, closed], '{ edges { cursor node { title } } }')).toEqual({
        data: { edges: [{ cursor: 'a', node: { title: 'A' } }] },
      });
    });

    test('withholds the error of an edge that is lost before its node is decided', async () => {
      const closed = { cursor: fail('No cursor for the secret'), node: { open: false } };
      const { data, errors } = await send({}, [closed], cursors);
      expect(data).toEqual({ edges: [null] });
      expect(errors).toHaveLength(1);
      expect(errors[0].message).toMatch(/^An error was withheld/);
    });

    test('drops an edge of a public list whose node the baseline denies', async () => {
      const parts = { edges: 'edges: [Edge] @authz(public: true)', onDoc: '' };
      const config = { baseline: { rules: ['Never'] } };
      expect(await send(parts, [open], cursors, config)).toEqual({ data: { edges: [] } });
    });

    test("drops an edge whose node's argument is denied", async () => {
      const parts = { node: 'node(id: ID @authz(rules: [Never], onDeny: "mask")): Doc', onDoc: '' };
      expect(await send(parts, [open], '{ edges { cursor node(id: 1) { title } } }')).toEqual({
        data: { edges: [] },
      });
    });

    test('decides by the node that a fragment selects, with its arguments', async () => {
      const edge = { cursor: 'a', node: ({ id }: any) => ({ open: id === '1', title: 'A' }) };
      const query = '{ edges { ... on Edge { node(id: 1) { title } } } }';
      expect(await send({ node: 'node(id: ID): Doc' }, [edge], query)).toEqual({
        data: { edges: [{ node: { title: 'A' } }] },
      });
    });

    test('fetches no node for a rule on a dry run', async () => {
      const parts = { node: 'node: Doc!', onDoc: '@authz(rules: [IsOpen], dryRun: true)' };
      expect(await send(parts, [{ cursor: 'a', node: fail('No node') }], cursors)).toEqual({
        data: { edges: [{ cursor: 'a' }] },
      });
    });

    test('fetches no node for an `edges` that is not a list', async () => {
      const edges = 'edges: Edge, more: More } type More { edges: [Edge]';
      const parts = { edges, node: 'node: Doc!' };
      expect(await send(parts, { cursor: 'a', node: fail('No node') }, cursors)).toEqual({
        data: { edges: { cursor: 'a' } },
      });
    });

    test("a failure inside a node's input does not reject when another nulls the data", async () => {
      const edge = { cursor: 'a', node: { open: fail('Unknown') } };
      const body = await send({ node: 'node: Doc!' }, [edge], '{ edges { cursor } motto }');
      expect(body).toEqual({ data: null, errors: [expect.objectContaining({ message: 'None' })] });
    });
  });
});

describe('the log of an attachment on a dry run', () => {
  const TRY = '@authz(rules: [Never], dryRun: true)';
  const logged = async (types: string, query: string, items: object[], config: object = {}) => {
    const coordinates: string[] = [];
    const logger = { info: ({ coordinate }: any) => coordinates.push(coordinate), error() {} };
    const { errors } = await wrapExecuteFn(execute, {
      rules,
      logger: { ...logger, warn() {} },
      ...config,
    })({
      schema: buildSchema(`${PRELUDE} type Mutation { run: String } type Query { edges: [Item] }
        interface Item { note(id: ID): String } ${types}`),
      document: parse(query),
      rootValue: { edges: items },
    });
    expect(errors).toBeUndefined();
    return coordinates;
  };

  test('has what a fragment names, though no such object comes', async () => {
    const types = `type Post implements Item ${TRY} { note(id: ID): String }`;
    expect(await logged(types, '{ edges { ... on Post { note } } }', [])).toEqual(['Post']);
  });

  test("has an implementer's argument only if such an object comes", async () => {
    const types = `type Post implements Item { note(id: ID ${TRY}): String }`;
    const query = '{ edges { note(id: 1) } }';
    expect(await logged(types, query, [])).toEqual([]);
    expect(await logged(types, query, [{ __typename: 'Post' }])).toEqual(['Post.note(id:)']);
  });

  test('lacks an edge type that only the fetch of its node names', async () => {
    const types = `
      type Edge implements Item ${TRY} { note(id: ID): String, node: Doc }
      type Doc @authz(rules: [Always]) { id: ID }`;
    expect(await logged(types, '{ edges { note } }', [], { dropEdges: true })).toEqual([]);
  });
});
