import {
  executeSync,
  getNullableType,
  GraphQLError,
  isNonNullType,
  visit,
  type FieldNode,
  type GraphQLOutputType,
  type GraphQLSchema,
} from 'graphql';
import { load, rootEntity, type Entity } from '../data';
import type { Attachment } from './Attachment';
import { isDroppable, UNSELECTED_NODE } from './edges';
import type { Referee } from './Referee';

/** The non-null failures within an operation's reach, whoever is allowed to see them. */
export interface Losses {
  /** In a field that the client selected. */
  client: boolean;
  /** In a rule's input or an edge's node, nulling the object that is to be decided. */
  input: boolean;
  /** Whether that may be an edge's node. */
  node: boolean;
  /** The messages of the inputs that fail under a key which the client uses too, on some type. */
  lookAlikes: string[];
}

export function findLosses(nullableSchema: GraphQLSchema, referee: Referee): Losses {
  const { schema, guards, request, data } = referee;
  const losses: Losses = { client: false, input: false, node: false, lookAlikes: [] };
  if (data.nonNullFailures === 0) return losses;

  const keys = new Set<string>();
  visit(request.document, { Field: ({ alias, name }) => void keys.add((alias ?? name).value) });
  let mightLose = false;
  const inspectInputs = (attachments: Attachment[], entity: Entity) => {
    losses.input ||= referee.losesObject(attachments, entity);
    mightLose ||= referee.mightLoseObject(attachments, entity);
    for (const { message, nodes } of referee.inputErrors(attachments, entity)) {
      if (keys.has((nodes![0] as FieldNode).name.value)) losses.lookAlikes.push(message);
    }
  };
  const inspect = (value: any, type: GraphQLOutputType) => {
    if (value instanceof GraphQLError) {
      losses.client ||= isNonNullType(type);
    } else if (Array.isArray(value)) {
      value.forEach((item) => inspect(item, (getNullableType(type) as any).ofType));
    } else if (value?.__typename) {
      inspectInputs(guards.ofType(referee.typeOf(value)), value);
    }
  };

  const inspectNode = (edge: Entity, list: string) => {
    const type = referee.typeOf(edge);
    if (!isDroppable(guards.policy, list, type) || !guards.guardsNode(type)) return;
    const before = { input: losses.input, mightLose };
    losses.input = mightLose = false;
    inspectInputs(guards.ofField(type, 'node'), edge);
    const node: any = load(schema, data, edge, 'node', request.argumentsOf(type, UNSELECTED_NODE));
    if (node instanceof GraphQLError) losses.input ||= isNonNullType(type.getFields().node.type);
    else inspect(node, type.getFields().node.type);
    losses.node ||= losses.input || mightLose;
    losses.input ||= before.input;
    mightLose ||= before.mightLose;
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
      inspectInputs(guards.ofField(type, fieldName), parent);
      inspect(value, type.getFields()[fieldName].type);
      const items: any[] = Array.isArray(value) ? value.flat() : [];
      items.filter((item) => item?.__typename).forEach((item) => inspectNode(item, fieldName));
      return value;
    },
  });
  // Beneath another failure's null, nothing tells which type the object had.
  losses.input ||= losses.client && mightLose;
  return losses;
}
