import { assertSchema } from 'graphql';
import type { GraphQLSchema } from 'graphql';
import type { AuthzSubgraphOptions } from '../withAuthzTypeDefs';
import { attachRules } from './attachRules';
import { schemaRules } from './schemaRules';
import { serveSubgraph } from './serveSubgraph';
import type { ReferenceResolvers } from './serveSubgraph';
import { subgraphTypeDefs } from './subgraphTypeDefs';

export interface CodeFirstSubgraphOptions extends AuthzSubgraphOptions {
  /** How to load each entity: `{ User: { __resolveReference } }`. */
  readonly referenceResolvers?: ReferenceResolvers;
  /** `extend schema @link(...)`, to link another version of federation or more specs. */
  readonly header?: string;
}

/**
 * A copy of a code-first schema that is a subgraph, and whose `_service.sdl` has `@authz` wherever
 * the schema has `extensions.authz`. The schema may be a subgraph already.
 */
export function toAuthzSubgraphSchema(
  schema: GraphQLSchema,
  options: CodeFirstSubgraphOptions = {},
): GraphQLSchema {
  const rules = schemaRules(assertSchema(schema));
  const typeDefs = attachRules(subgraphTypeDefs(schema, options.header), rules, options);
  return serveSubgraph(schema, typeDefs, options.referenceResolvers);
}
