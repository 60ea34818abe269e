import { concatAST } from 'graphql';
import type { DocumentNode, GraphQLFieldResolver, GraphQLScalarType, GraphQLSchema } from 'graphql';
import { loadApolloSubgraph } from './loadApolloSubgraph';
import { toDocument, withAuthzTypeDefs } from './withAuthzTypeDefs';
import type { AuthzSubgraphOptions } from './withAuthzTypeDefs';

type TypeDefs = DocumentNode | string;

// Spelt out, so that the kit's declarations compile where @apollo/subgraph is not installed.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Resolver = GraphQLFieldResolver<any, any>;
type ResolverMap = Record<
  string,
  | Record<string, Resolver | { requires?: string; resolve?: Resolver; subscribe?: Resolver }>
  | Record<string, string | number>
  | GraphQLScalarType
>;

interface SubgraphModule {
  readonly typeDefs: TypeDefs | readonly TypeDefs[];
  readonly resolvers?: ResolverMap;
}

/**
 * `buildSubgraphSchema` from `@apollo/subgraph`, for type definitions that use `@authz`. It adds
 * and refuses what `withAuthzTypeDefs` does, over all the modules together.
 */
export function buildAuthzSubgraphSchema(
  source: TypeDefs | SubgraphModule | readonly (TypeDefs | SubgraphModule)[],
  options?: AuthzSubgraphOptions,
): GraphQLSchema {
  const modules = [source].flat().map(toModule);
  const documents = modules.flatMap(({ typeDefs }) => [typeDefs].flat().map(toDocument));
  return loadApolloSubgraph().buildSubgraphSchema([
    withAuthzTypeDefs(concatAST(documents), options),
    ...modules.map(({ resolvers }) => ({ typeDefs: concatAST([]), resolvers })),
  ]);
}

function toModule(source: TypeDefs | SubgraphModule): SubgraphModule {
  const isModule = typeof source === 'object' && source !== null && 'typeDefs' in source;
  return isModule ? source : { typeDefs: source };
}
