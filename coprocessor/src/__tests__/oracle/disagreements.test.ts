import { buildSchema, execute, parse } from 'graphql';
import { or, postExecRule, preExecRule, wrapExecuteFn } from '../..';
import { fakeRouter, inMemory, toJson } from '../fakeRouter';
import { PRELUDE } from './generate/printTypes';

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
