import 'reflect-metadata';
import * as nest from '@nestjs/graphql';
import SchemaBuilder from '@pothos/core';
import DirectivesPlugin from '@pothos/plugin-directives';
import FederationPlugin from '@pothos/plugin-federation';
import { GraphQLObjectType, GraphQLSchema, GraphQLString } from 'graphql';
import * as tg from 'type-graphql';
import { federationLink } from './__tests__/compose';
import { denied, rules, startGraph } from './__tests__/startGraph';
import type { Graph } from './__tests__/startGraph';
import { resetNest, startNest } from './__tests__/startNest';
import { authzExtensions, buildAuthzSubgraphSchema, toAuthzSubgraphSchema } from './index';
import { AuthZ as NestAuthZ } from './nestjs';
import { authzPlugin } from './pothos';
import { AuthZ as TypeGraphQLAuthZ, buildAuthzSubgraph } from './type-graphql';

type RuleName = keyof typeof rules;

// Each framework builds the same subgraph: it adds `email` (for admins), `draft` (for editors) and
// the open `name` to an entity that an SDL-first subgraph returns.
const accounts = buildAuthzSubgraphSchema({
  typeDefs: `${federationLink()} type Query { me: User } type User @key(fields: "id") { id: String! }`,
  resolvers: { Query: { me: () => ({ id: '1' }) } },
});
const findUser = ({ id }: { id: string }) => ({
  id,
  name: `name ${id}`,
  email: `email ${id}`,
  draft: `draft ${id}`,
});

function plain() {
  const authz = authzExtensions<RuleName>;
  const user = new GraphQLObjectType({
    name: 'User',
    extensions: { directives: { key: { fields: 'id' } } },
    fields: {
      id: { type: GraphQLString },
      name: { type: GraphQLString },
      email: { type: GraphQLString, extensions: authz({ rules: ['IsAdmin'] }) },
      draft: {
        type: GraphQLString,
        extensions: authz({ compositeRules: [{ and: ['IsEditor'] }] }),
      },
    },
  });
  return toAuthzSubgraphSchema(new GraphQLSchema({ types: [user] }), {
    rules,
    referenceResolvers: { User: { __resolveReference: findUser } },
  });
}

function typeGraphQL() {
  const AuthZ = TypeGraphQLAuthZ<RuleName>;
  @tg.ObjectType()
  @tg.Directive('@key(fields: "id")')
  class User {
    @tg.Field() id!: string;
    @tg.Field() name!: string;
    @tg.Field() @AuthZ({ rules: ['IsAdmin'] }) email!: string;
    @tg.Field() draft!: string;
  }
  @tg.Resolver(() => User)
  class Users {
    @tg.FieldResolver()
    @tg.Directive('@authz(rules: [IsEditor])')
    draft(@tg.Root('id') id: string) {
      return `draft ${id}`;
    }
  }
  return buildAuthzSubgraph(
    { resolvers: [Users], orphanedTypes: [User] },
    { rules, referenceResolvers: { User: { __resolveReference: findUser } } },
  );
}

async function nestJS() {
  const AuthZ = NestAuthZ<RuleName>;
  @nest.ObjectType()
  @nest.Directive('@key(fields: "id")')
  class User {
    @nest.Field() id!: string;
    @nest.Field() name!: string;
    @nest.Field() @AuthZ({ rules: ['IsAdmin'] }) email!: string;
    @nest.Field() @nest.Directive('@authz(rules: [IsEditor])') draft!: string;
  }
  @nest.Resolver(() => User)
  class Users {
    @nest.ResolveReference()
    resolveReference(reference: { id: string }) {
      return findUser(reference);
    }
  }
  const app = await startNest([Users], {
    authz: { rules },
    buildSchemaOptions: { orphanedTypes: [User] },
  });
  return app.getHttpAdapter().getInstance();
}

function pothos() {
  const builder = new SchemaBuilder<{ AuthZRule: RuleName }>({
    plugins: [DirectivesPlugin, FederationPlugin, authzPlugin(SchemaBuilder)],
    authz: { rules },
  });
  const User = builder.objectRef<ReturnType<typeof findUser>>('User').implement({
    fields: (t) => ({
      id: t.exposeString('id'),
      name: t.exposeString('name'),
      email: t.exposeString('email', { authz: { rules: ['IsAdmin'] } }),
      draft: t.exposeString('draft', { authz: { deepCompositeRules: [{ id: 'IsEditor' }] } }),
    }),
  });
  builder.asEntity(User, {
    key: builder.selection<{ id: string }>('id'),
    resolveReference: findUser,
  });
  return builder.toSubGraphSchema({});
}

describe.each([
  ['graphql-js', plain],
  ['TypeGraphQL', typeGraphQL],
  ['NestJS', nestJS],
  ['Pothos', pothos],
])('a %s subgraph behind the gateway and the coprocessor', (_name, build) => {
  let graph: Graph;
  beforeAll(async () => {
    graph = await startGraph(accounts, await build());
  });
  afterAll(async () => {
    await graph?.stop();
    await resetNest();
  });

  test.each([
    ['email', 'admin', 'editor'],
    ['draft', 'editor', 'admin'],
  ])('gives %s to an %s and denies it to an %s', async (field, role, other) => {
    const query = `{ me { ${field} } }`;
    expect(await graph.ask(query, role)).toEqual({ me: { [field]: `${field} 1` } });
    expect(await graph.ask(query, other)).toEqual(denied(role));
  });

  test('gives an open field to anyone', async () => {
    expect(await graph.ask('{ me { name } }', 'guest')).toEqual({ me: { name: 'name 1' } });
  });
});
