import { buildSubgraphSchema } from '@apollo/subgraph';
import {
  GraphQLEnumType,
  GraphQLID,
  GraphQLInputObjectType,
  GraphQLInt,
  GraphQLInterfaceType,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLSchema,
  GraphQLString,
  assertObjectType,
  buildSchema,
  graphql,
  parse,
} from 'graphql';
import { composedRules, federationLink, guardedBy, servedSdl } from '../__tests__/compose';
import { authzExtensions, toAuthzSubgraphSchema, withAuthzTypeDefs } from '../index';

const guard = (rule: string) => authzExtensions({ rules: [rule] });
const schemaOf = (fields: any, config = {}) =>
  new GraphQLSchema({ query: new GraphQLObjectType({ name: 'Query', fields }), ...config });
const withExtensions = (extensions: unknown) => schemaOf({ a: { type: GraphQLID, extensions } });
const userType = (email: object = {}, extensions = {}) =>
  new GraphQLObjectType({
    name: 'User',
    extensions: { directives: { key: { fields: 'id' } }, ...extensions },
    fields: { id: { type: new GraphQLNonNull(GraphQLID) }, email: { type: GraphQLID, ...email } },
  });
const ENTITY = `{ _entities(representations: [{ __typename: "User", id: "1" }]) { ... on User { email } } }`;

test('turns extensions into directives in every place that can be guarded', () => {
  const id = { type: GraphQLID };
  const node = new GraphQLInterfaceType({
    name: 'Node',
    extensions: guard('Interface'),
    fields: { id: { ...id, extensions: guard('Id') } },
  });
  const post = new GraphQLObjectType({
    name: 'Post',
    interfaces: [node],
    fields: { id },
    extensions: authzExtensions({
      rules: undefined,
      compositeRules: [{ or: ['A', 'B'] }],
      deepCompositeRules: [{ not: { id: 'C' } }],
    }),
  });
  const filter = new GraphQLInputObjectType({
    name: 'Filter',
    fields: { author: { ...id, extensions: guard('Input') } },
  });
  const args = { filter: { type: filter, extensions: guard('Arg') } };
  const schema = schemaOf({ post: { type: post, args, extensions: guard('Field') } });

  expect(composedRules(toAuthzSubgraphSchema(schema))).toEqual({
    Node: guardedBy('Interface'),
    'Node.id': guardedBy('Id'),
    Post: '@authz(compositeRules: [{or: ["A", "B"]}], deepCompositeRules: [{not: {id: "C"}}])',
    'Filter.author': guardedBy('Input'),
    'Query.post': guardedBy('Field'),
    'Query.post(filter:)': guardedBy('Arg'),
  });
  expect(Object.keys(schema.getQueryType()!.getFields())).toEqual(['post']);
});

test('keeps the directives that were there, @authz among them', () => {
  const sdl = 'type Query { a: ID @tag(name: "x") @deprecated @authz(rules: [Old]) }';
  const schema = buildSchema(sdl, { assumeValidSDL: true });
  schema.getQueryType()!.getFields().a!.extensions = guard('New');
  const subgraph = toAuthzSubgraphSchema(schema);
  expect(servedSdl(subgraph)).toMatch(/a: ID @tag\(name: "x"\) .*@deprecated/);
  expect(composedRules(subgraph)).toEqual({ 'Query.a': guardedBy('New', 'Old') });
});

test('a rule name stays text', () => {
  const name = 'a"]) @inaccessible\n#\\';
  expect(composedRules(toAuthzSubgraphSchema(withExtensions(guard(name))))).toEqual({
    'Query.a': `@authz(rules: [${JSON.stringify(name)}])`,
  });
});

test('executes as the original does, internal enum defaults included', async () => {
  const size = new GraphQLEnumType({ name: 'Size', values: { BIG: { value: 9 } } });
  const args = { size: { type: size, defaultValue: 9 } };
  const schema = toAuthzSubgraphSchema(
    schemaOf({ a: { type: GraphQLInt, args, resolve: (_: unknown, given: any) => given.size } }),
  );
  expect(await graphql({ schema, source: '{ a }' })).toEqual({ data: { a: 9 } });
});

describe('entities', () => {
  const found = ({ id }: any) => ({ email: `${id}@example.com` });
  const resolved = { data: { _entities: [{ email: '1@example.com' }] } };

  test('load through referenceResolvers, also in a schema with no query', async () => {
    const types = [userType({ extensions: guard('IsAdmin') })];
    const schema = toAuthzSubgraphSchema(new GraphQLSchema({ types }), {
      referenceResolvers: { User: { __resolveReference: found } },
    });
    const users = withAuthzTypeDefs(
      `${federationLink()} type Query { me: User } type User @key(fields: "id") { id: ID! }`,
    );
    expect(await graphql({ schema, source: ENTITY })).toEqual(resolved);
    expect(composedRules(users, schema)).toEqual({ 'User.email': guardedBy('IsAdmin') });
  });

  test("load through Apollo's own extension", async () => {
    const type = userType({}, { apollo: { subgraph: { resolveReference: found } } });
    const schema = toAuthzSubgraphSchema(schemaOf({ me: { type } }));
    expect(await graphql({ schema, source: ENTITY })).toEqual(resolved);
  });

  test('load in a schema that was a subgraph already, which is left as it was', async () => {
    const original = buildSubgraphSchema({
      typeDefs: parse(`${federationLink('"@key"', 'v2.3')}
        type Query { me: User } type User @key(fields: "id") { id: ID! email: ID }`),
      resolvers: { User: { __resolveReference: found } },
    });
    assertObjectType(original.getType('User')).getFields().email!.extensions = guard('IsAdmin');
    const schema = toAuthzSubgraphSchema(original);

    expect(await graphql({ schema, source: ENTITY })).toEqual(resolved);
    expect(composedRules(schema)).toEqual({ 'User.email': guardedBy('IsAdmin') });
    expect(servedSdl(schema)).toContain('federation/v2.3');
    expect(servedSdl(toAuthzSubgraphSchema(schema))).toBe(servedSdl(schema));
    expect(servedSdl(original)).not.toContain('authz');
  });

  test.each([
    [{ Usr: { __resolveReference: found } }, 'referenceResolvers names Usr'],
    [{ User: found }, 'referenceResolvers.User should be { __resolveReference'],
  ])('refuse the referenceResolvers %p', (referenceResolvers: any, message) => {
    const schema = schemaOf({ me: { type: userType() } });
    expect(() => toAuthzSubgraphSchema(schema, { referenceResolvers })).toThrow(message);
  });
});

test("a header chooses the federation version and the directive's name", () => {
  const header = `${federationLink('', 'v2.1')} extend schema
    @link(url: "https://specs.supergraph-authz.example/authz/v1.0", as: "guard")`;
  const schema = toAuthzSubgraphSchema(withExtensions(guard('A')), { header });
  expect(servedSdl(schema)).toContain('federation/v2.1');
  expect(composedRules(schema)).toEqual({ 'Query.a': '@guard(rules: ["A"])' });
});

test('root types may have any name', () => {
  const fields = { a: { type: GraphQLString, extensions: guard('A') } };
  const query = new GraphQLObjectType({ name: 'Root', fields });
  expect(composedRules(toAuthzSubgraphSchema(new GraphQLSchema({ query })))).toEqual({
    'Query.a': guardedBy('A'),
  });
});

describe('refuses', () => {
  const entry = (args: unknown, name = 'authz') => ({ directives: [{ name, arguments: args }] });

  test.each([
    [{ rules: ['A'] }, 'should be { directives:'],
    [null, 'should be { directives:'],
    [{ directives: [] }, 'should be { directives:'],
    [{ ...entry({ rules: ['A'] }), rules: ['B'] }, 'should be { directives:'],
    [entry({ rules: ['A'] }, 'auth'), 'should be { directives:'],
    [entry(['A']), "expected { rules: [...] }, got [ 'A' ]"],
    [entry({ rules: undefined }), 'no rule is named'],
    [entry({ rules: ['A', undefined] }), 'undefined is not a rule name'],
    [entry({ rules: [class IsAdmin {}] }), '[class IsAdmin] is not a rule name'],
    [entry({ 'rules: [A]) @tag(name': 'x' }), 'unknown key'],
  ])('extensions.authz of %j', (authz, message) => {
    const build = () => toAuthzSubgraphSchema(withExtensions({ authz }));
    expect(build).toThrow('extensions.authz on Query.a');
    expect(build).toThrow(message);
  });

  const values = { A: { extensions: guard('A') } };
  const external = { extensions: { ...guard('A'), directives: { external: {} } } };
  test.each([
    [
      'Role.A: rules go on',
      schemaOf({ a: { type: new GraphQLEnumType({ name: 'Role', values }) } }),
    ],
    ['User.email: composition can drop', schemaOf({ a: { type: userType(external) } })],
    ['the schema have no place', schemaOf({ a: { type: GraphQLID } }, { extensions: guard('A') })],
  ])('a rule on %s', (message, schema) => {
    expect(() => toAuthzSubgraphSchema(schema)).toThrow(message);
  });

  test('a misspelt name', () => {
    expect(() => toAuthzSubgraphSchema(withExtensions(guard('B')), { rules: ['A'] })).toThrow(
      '@authz on Query.a: unknown rule "B"',
    );
  });

  test('a subgraph that serves no SDL', () => {
    const schema = buildSchema('type Query { _service: _Service } type _Service { sdl: String }');
    expect(() => toAuthzSubgraphSchema(schema)).toThrow('serves no _service.sdl');
  });
});
