import {
  getNamedType,
  getNullableType,
  isCompositeType,
  isListType,
  isObjectType,
  isRequiredArgument,
  type GraphQLSchema,
} from 'graphql';
import { concreteTypes, type FieldedType } from './concreteTypes';
import type { Guard } from './Policy';

/** The item types of lists named `edges`, if they have a `node` that a rule of its own can deny. */
export function findEdgeTypes(
  schema: GraphQLSchema,
  guards: ReadonlyMap<string, Guard>,
): Set<string> {
  const isGuarded = (coordinate: string): boolean =>
    Boolean(guards.get(coordinate)?.attachments.some(({ origin }) => origin !== 'baseline'));
  const hasGuardedNode = (edge: FieldedType): boolean => {
    const { node } = edge.getFields();
    const type = node && !node.args.some(isRequiredArgument) && getNullableType(node.type);
    if (!isCompositeType(type)) return false;
    return (
      isGuarded(`${edge.name}.node`) ||
      concreteTypes(schema, type).some(({ name }) => isGuarded(name))
    );
  };

  const found = new Set<string>();
  for (const connection of Object.values(schema.getTypeMap()).filter(isObjectType)) {
    const { edges } = connection.getFields();
    const item = edges && isListType(getNullableType(edges.type)) && getNamedType(edges.type);
    if (!isCompositeType(item)) continue;
    for (const edge of concreteTypes(schema, item).filter(hasGuardedNode)) found.add(edge.name);
  }
  return found;
}
