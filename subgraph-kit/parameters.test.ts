import 'reflect-metadata';
import * as nest from '@nestjs/graphql';
import SchemaBuilder from '@pothos/core';
import DirectivesPlugin from '@pothos/plugin-directives';
import FederationPlugin from '@pothos/plugin-federation';
import { GraphQLObjectType, GraphQLSchema, GraphQLString, print } from 'graphql';
import * as typeGraphQL from 'type-graphql';
import { compose, composedRules, federationLink, servedSdl } from './__tests__/compose';
import { resetNest, startNest } from './__tests__/startNest';
import { authzExtensions, toAuthzSubgraphSchema, withAuthzTypeDefs } from './index';
import { AuthZ as NestAuthZ } from './nestjs';
import { authzPlugin } from './pothos';
import { AuthZ, buildAuthzSubgraph } from './type-graphql';

const subgraph = (args: string, field = 'a', options = {}) =>
  withAuthzTypeDefs(`${federationLink()} type Query { ${field}: Int @authz(${args}) }`, options);
const versionOf = (sdl: string) => /authz\/(v[\d.]+)"/.exec(sdl)?.[1];

test.each([
  ['rules: [A], compositeRules: [{ or: [B] }], deepCompositeRules: [{ not: { id: C } }]', 'v1.0'],
  ['rules: { F: 1 }', 'v1.1'],
  ['compositeRules: [{ not: [{ F: 1 }] }]', 'v1.1'],
  ['deepCompositeRules: [{ or: [{ not: { id: { F: 1 } } }] }]', 'v1.1'],
  ['public: true', 'v1.1'],
  ['rules: [A], onDeny: "hide"', 'v1.1'],
])('@authz(%s) links %s', (args, version) => {
  const sdl = print(subgraph(args));
  expect(versionOf(sdl)).toBe(version);
  expect(/onDeny: String, redact: String, dryRun: Boolean, public: Boolean/.test(sdl)).toBe(
    version === 'v1.1',
  );
  expect(print(withAuthzTypeDefs(sdl))).toBe(sdl);
});

test('a pasted v1.0 header is raised when a parameter comes, and a v1.1 one is kept', () => {
  const raised = withAuthzTypeDefs(print(subgraph('rules: [A]')).replace('[A]', '[{ F: 1 }]'));
  expect(versionOf(compose([raised]))).toBe('v1.1');
  const kept = withAuthzTypeDefs(print(raised).replace('{F: 1}', 'A'));
  expect(versionOf(print(kept))).toBe('v1.1');
});

test('v1.0 and v1.1 compose in either order', () => {
  const both = [subgraph('rules: ["A"]'), subgraph('rules: [{ F: 1 }], dryRun: true', 'b')];
  for (const order of [both, both.toReversed()]) {
    expect(versionOf(compose(order))).toBe('v1.1');
    expect(composedRules(...order)).toEqual({
      'Query.a': '@authz(rules: ["A"])',
      'Query.b': '@authz(rules: [{F: 1}], dryRun: true)',
    });
  }
});

test.each([
  ['rules: [{ F: 1, G: 2 }]', 'one { Name: parameter }'],
  ['rules: [{ G: 1 }]', 'unknown rule "G"'],
  ['rules: [{ F: { a: 1, a: 2 } }]', '"a" is given twice'],
  ['rules: [{ F: [9007199254740993] }]', 'would be rounded'],
  ['public: "yes"', 'should be a boolean'],
  ['redact: 1', 'should be a string'],
])('@authz(%s) is refused', (args, message) => {
  expect(() => subgraph(args, 'a', { rules: ['F'] })).toThrow(message);
});

test.each([undefined, { or: undefined }, { 'a-b': 1 }, new Date(), NaN])(
  'the code-first parameter %p is refused',
  (F) => expect(() => AuthZ({ rules: [{ F }] })).toThrow('or a value that SDL can hold'),
);

describe('code-first', () => {
  const args = { rules: [{ F: { list: ['a "b"', 1.5, true, null], not: [1] } }] };
  afterEach(resetNest);

  test.each(
    Object.entries<() => Promise<GraphQLSchema> | GraphQLSchema>({
      'graphql-js'() {
        const fields = { a: { type: GraphQLString, extensions: authzExtensions(args) } };
        const query = new GraphQLObjectType({ name: 'Query', fields });
        return toAuthzSubgraphSchema(new GraphQLSchema({ query }));
      },
      Pothos() {
        const plugins = [DirectivesPlugin, FederationPlugin, authzPlugin(SchemaBuilder)] as const;
        const builder = new SchemaBuilder({ plugins: [...plugins] });
        builder.queryType({ fields: (t) => ({ a: t.string({ authz: args, resolve: () => '' }) }) });
        return builder.toSubGraphSchema({});
      },
      TypeGraphQL() {
        @typeGraphQL.Resolver()
        class Root {
          @AuthZ(args) @typeGraphQL.Query(() => String) a() {}
        }
        return buildAuthzSubgraph({ resolvers: [Root] });
      },
      async NestJS() {
        @nest.Resolver()
        class Root {
          @NestAuthZ(args) @nest.Query(() => String) a() {}
        }
        return (await startNest([Root])).get(nest.GraphQLSchemaHost).schema;
      },
    }),
  )('%s carries a parameter to the supergraph', async (_, build) => {
    const schema = await build();
    expect(versionOf(servedSdl(schema))).toBe('v1.1');
    expect(composedRules(schema)).toEqual({
      'Query.a': '@authz(rules: [{F: {list: ["a \\"b\\"", 1.5, true, null], not: [1]}}])',
    });
  });
});
