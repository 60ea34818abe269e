import {
  getNamedType,
  isAbstractType,
  isListType,
  isNonNullType,
  isObjectType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
} from 'graphql';
import type { AddedField } from '../plan/Plan';
import type { RuleInput } from '../policy/Policy';
import { EVERY_ITEM, type Segment } from './paths';

/**
 * Whether a failure at `path` beneath an added field can bubble out of it. It cannot if some
 * position on the way is nullable, whichever types the objects there had.
 */
export function nullsItsObject(
  schema: GraphQLSchema,
  added: AddedField,
  path: readonly Segment[],
): boolean {
  let input: RuleInput | undefined = added.input;
  let types = fieldTypes([schema.getType(added.type) as GraphQLObjectType], input);
  for (const key of path) {
    const inner = types.flatMap((type) => (isNonNullType(type) ? type.ofType : []));
    if (inner.length === 0) break;
    if (typeof key === 'number' || key === EVERY_ITEM) {
      types = inner.flatMap((type) => (isListType(type) ? type.ofType : []));
    } else {
      input = input?.children?.find((child) => child.key === key);
      types = input ? fieldTypes(objectTypes(schema, inner), input) : [];
    }
  }
  // No type is left of a path that cannot be followed, and that proves nothing.
  return types.length === 0 || types.some(isNonNullType);
}

function fieldTypes(parents: GraphQLObjectType[], { name }: RuleInput): GraphQLOutputType[] {
  return parents.flatMap((parent) => parent.getFields()[name]?.type ?? []);
}

function objectTypes(schema: GraphQLSchema, types: GraphQLOutputType[]): GraphQLObjectType[] {
  const named = types.map((type) => getNamedType(type));
  const all = named.flatMap((type) => (isAbstractType(type) ? schema.getPossibleTypes(type) : []));
  return [...new Set([...named.filter(isObjectType), ...all])];
}
