import {
  getNamedType,
  getNullableType,
  isCompositeType,
  isListType,
  isObjectType,
  isRequiredArgument,
  type GraphQLSchema,
} from 'graphql';
import { concreteTypes } from './concreteTypes';
import type { Attachment, Guard } from './Policy';
import { isEnforced } from './resolveAttachments';

/**
 * The item types of lists named `edges` that have a `node`. With each, whether a rule can deny a
 * node that the client did not select, so that it has to be fetched all the same.
 */
export function findEdgeTypes(
  schema: GraphQLSchema,
  guards: ReadonlyMap<string, Guard>,
): Map<string, boolean> {
  const enforcedAt = (coordinate: string): Attachment[] =>
    guards.get(coordinate)?.attachments.filter(isEnforced) ?? [];

  const found = new Map<string, boolean>();
  for (const connection of Object.values(schema.getTypeMap()).filter(isObjectType)) {
    const { edges } = connection.getFields();
    const item = edges && isListType(getNullableType(edges.type)) && getNamedType(edges.type);
    if (!isCompositeType(item)) continue;
    // Where the baseline has passed on `edges`, it is no reason to fetch every node.
    const isPublic = !enforcedAt(`${connection.name}.edges`).some(isBaseline);
    for (const edge of concreteTypes(schema, item)) {
      const { node } = edge.getFields();
      const type = node && !node.args.some(isRequiredArgument) && getNullableType(node.type);
      if (!isCompositeType(type)) continue;
      const isGuarded =
        enforcedAt(`${edge.name}.node`).some((each) => isPublic || !isBaseline(each)) ||
        concreteTypes(schema, type).some(({ name }) => enforcedAt(name).length > 0);
      found.set(edge.name, isGuarded || Boolean(found.get(edge.name)));
    }
  }
  return found;
}

function isBaseline({ origin }: Attachment): boolean {
  return origin === 'baseline';
}
