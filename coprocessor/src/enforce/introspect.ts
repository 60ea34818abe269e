import { executeSync, Kind, OperationTypeNode, type GraphQLSchema } from 'graphql';
import type { Plan } from '../plan/Plan';
import { fitsIntrospection } from '../plan/planOperation';
import type { FieldShape } from '../plan/Shape';
import type { JsonObject } from '../support/objects';

/** Runs the client's `__schema` or `__type` on `schema`. */
export function introspect(
  schema: GraphQLSchema,
  { operation, responseVariables }: Plan,
  { key, sites }: FieldShape,
  variableValues: JsonObject,
): unknown {
  const used = responseVariables.filter(({ type }) => fitsIntrospection(type));
  const query = {
    kind: Kind.OPERATION_DEFINITION,
    operation: OperationTypeNode.QUERY,
    variableDefinitions: used.map(({ node }) => node),
    selectionSet: { kind: Kind.SELECTION_SET, selections: sites.map(({ node }) => node) },
  } as const;
  const document = {
    kind: Kind.DOCUMENT,
    definitions: [query, ...operation.fragments.values()],
  } as const;
  const { data, errors } = executeSync({ schema, document, variableValues });
  if (errors) throw errors[0]!;
  return data![key];
}
