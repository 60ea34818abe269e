import {
  executeSync,
  getNullableType,
  GraphQLError,
  isNonNullType,
  type GraphQLOutputType,
  type GraphQLSchema,
} from 'graphql';
import { load, rootEntity } from '../data';
import type { Referee } from './Referee';

/** The non-null failures within an operation's reach, whoever is allowed to see them. */
export interface Losses {
  /** In a field that the client selected. */
  client: boolean;
  /** In a rule's input, nulling the object that the rule is about. */
  input: boolean;
}

export function findLosses(nullableSchema: GraphQLSchema, referee: Referee): Losses {
  const { schema, guards, request, data } = referee;
  const losses = { client: false, input: false };
  if (data.nonNullFailures === 0) return losses;

  const inspect = (value: any, type: GraphQLOutputType) => {
    if (value instanceof GraphQLError) {
      losses.client ||= isNonNullType(type);
    } else if (Array.isArray(value)) {
      value.forEach((item) => inspect(item, (getNullableType(type) as any).ofType));
    } else if (value?.__typename) {
      losses.input ||= referee.losesObject(guards.ofType(referee.typeOf(value)), value);
    }
  };

  const rootValue = rootEntity(request.rootType.name, data);
  if (request.read(request.root).fields.length > 0) inspect(rootValue, request.rootType);
  executeSync({
    schema: nullableSchema,
    document: request.document,
    operationName: request.operationName,
    variableValues: request.variables,
    rootValue,
    fieldResolver(parent, args, _, { fieldName }) {
      const type = referee.typeOf(parent);
      const value = load(schema, data, parent, fieldName, args);
      losses.input ||= referee.losesObject(guards.ofField(type, fieldName), parent);
      inspect(value, type.getFields()[fieldName].type);
      return value;
    },
  });
  return losses;
}
