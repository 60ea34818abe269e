import SchemaBuilder from '@pothos/core';
import DirectivesPlugin from '@pothos/plugin-directives';
import FederationPlugin from '@pothos/plugin-federation';
import { composedRules, guardedBy, servedSdl } from './__tests__/compose';
import { authzExtensions } from './index';
import { authzPlugin } from './pothos';

const AuthzPlugin = authzPlugin(SchemaBuilder);
const guard = (rule: string) => ({ authz: { rules: [rule] } });

function builderWithSecret(options: object, field: object = guard('A')) {
  const plugins = [DirectivesPlugin, FederationPlugin, AuthzPlugin] as const;
  const builder = new SchemaBuilder({ plugins: [...plugins], ...options });
  builder.queryType({ fields: (t) => ({ secret: t.string({ ...field, resolve: () => '' }) }) });
  return builder;
}

test.each([
  [[AuthzPlugin, DirectivesPlugin, FederationPlugin] as const],
  [[DirectivesPlugin, FederationPlugin, AuthzPlugin] as const],
])('the option reaches the supergraph from every place, with plugins %j', (plugins) => {
  const builder = new SchemaBuilder({ plugins: [...plugins] });
  const Node = builder.interfaceRef<{ id: string }>('Node').implement({
    ...guard('Interface'),
    fields: (t) => ({ id: t.exposeID('id') }),
  });
  const Post = builder.objectRef<{ id: string }>('Post').implement({
    ...guard('Type'),
    interfaces: [Node],
    fields: (t) => ({ slug: t.exposeString('id', { ...guard('Field'), tag: 'seo' }) }),
  });
  const Filter = builder.inputType('Filter', { fields: (t) => ({ by: t.id(guard('Input')) }) });
  builder.asEntity(Post, {
    key: builder.selection<{ id: string }>('id'),
    resolveReference: (it) => it,
  });
  builder.queryType({
    ...guard('Root'),
    fields: (t) => ({
      post: t.field({
        type: Post,
        args: { filter: t.arg({ type: Filter, ...guard('Arg') }) },
        resolve: () => null,
      }),
    }),
  });

  const schema = builder.toSubGraphSchema({ linkUrl: 'https://specs.apollo.dev/federation/v2.3' });
  expect(servedSdl(schema)).toMatch(
    /federation\/v2\.3[^]*@key\(fields: "id"\)[^]*@tag\(name: "seo"\)/,
  );
  expect(composedRules(schema)).toEqual({
    Node: guardedBy('Interface'),
    Post: guardedBy('Type'),
    'Post.slug': guardedBy('Field'),
    'Filter.by': guardedBy('Input'),
    Query: guardedBy('Root'),
    'Query.post(filter:)': guardedBy('Arg'),
  });
});

test('the option joins extensions.authz, once however often the schema is built', () => {
  const extensions = authzExtensions({ rules: ['B'] });
  const builder = builderWithSecret({}, { ...guard('A'), extensions });
  expect(composedRules(builder.toSubGraphSchema({}))).toEqual({
    'Query.secret': guardedBy('A', 'B'),
  });
  expect(builder.toSchema().getQueryType()!.getFields().secret!.extensions.authz).toEqual({
    directives: ['B', 'A'].map((rule) => ({ name: 'authz', arguments: { rules: [rule] } })),
  });
});

test("checks the names against the builder's authz.rules", () => {
  expect(() => builderWithSecret({ authz: { rules: ['B'] } }).toSubGraphSchema({})).toThrow(
    '@authz on Query.secret: unknown rule "A"',
  );
});

test('refuses the option on an external field', () => {
  const builder = builderWithSecret({});
  builder.externalRef('User', builder.selection<{ id: string }>('id')).implement({
    externalFields: (t) => ({ name: t.string(guard('A') as object) }),
    fields: (t) => ({ id: t.exposeID('id') }),
  });
  // Pothos itself refuses an external field that nothing uses.
  builder.objectField('User' as never, 'initial', (t: any) =>
    t.string({ requires: builder.selection<{ name: string }>('name'), resolve: () => '' }),
  );
  expect(() => builder.toSubGraphSchema({})).toThrow('@authz on User.name: composition can drop');
});

test('refuses the option where the builder lacks the plugin, and only then', () => {
  const plugins = [DirectivesPlugin, FederationPlugin];
  expect(() => builderWithSecret({ plugins }).toSubGraphSchema({})).toThrow(
    "Add authzPlugin(SchemaBuilder) to this builder's plugins, for the rules on Query.secret.",
  );
  expect(servedSdl(builderWithSecret({ plugins }, {}).toSubGraphSchema({}))).not.toContain('authz');
});

test('refuses a federation plugin that was loaded after it', () => {
  jest.isolateModules(() => {
    const { default: Builder } = jest.requireActual('@pothos/core');
    const name = jest.requireActual('./pothos').authzPlugin(Builder);
    const federation = jest.requireActual('@pothos/plugin-federation').default;
    expect(() => new Builder({ plugins: [federation, name] }).toSubGraphSchema({})).toThrow(
      "Import '@pothos/plugin-federation' before",
    );
  });
});

test('may be asked for again, and only with the builder class', () => {
  expect(authzPlugin(SchemaBuilder)).toBe('authz');
  expect(() => authzPlugin(undefined as never)).toThrow('Give authzPlugin the SchemaBuilder class');
});
