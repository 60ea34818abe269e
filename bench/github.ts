import {
  buildSchema,
  getNullableType,
  isAbstractType,
  isEnumType,
  isListType,
  isObjectType,
  type GraphQLObjectType,
  type GraphQLOutputType,
} from 'graphql';
import { createGraph, type Graph } from './Graph';
import { OWNER } from './posts';

/** In every id and text that an object of a `Node` type holds, and in no other value. */
export const NODE_MARK = 'of-a-node';

const LIST_LENGTH = 2;

/** GitHub's public schema, with made-up data that depends only on the position in the response. */
export async function githubGraph(): Promise<Graph> {
  const { idl } = (await import('@octokit/graphql-schema')).schema;
  const schema = buildSchema(idl);
  const isNode = (type: GraphQLObjectType): boolean =>
    type.getInterfaces().some(({ name }) => name === 'Node');

  const valueOf = (wrapped: GraphQLOutputType, text: string, seed: number): unknown => {
    const type = getNullableType(wrapped);
    if (isListType(type)) {
      return Array.from({ length: LIST_LENGTH }, (_, n) => valueOf(type.ofType, text, seed + n));
    }
    if (isAbstractType(type)) {
      const possible = schema.getPossibleTypes(type);
      return { __typename: possible[seed % possible.length]!.name, seed };
    }
    if (isObjectType(type)) return { seed };
    if (isEnumType(type)) return type.getValues()[0]!.value;
    if (type.name === 'Boolean') return true;
    return type.name === 'Int' || type.name === 'Float' ? 1 : text;
  };
  return createGraph(idl, {
    schema,
    rootValue: { seed: 0 },
    fieldResolver({ seed }: { seed: number }, _args, _context, info) {
      const text = isNode(info.parentType) ? `${NODE_MARK}-${OWNER}` : 'text';
      return valueOf(info.returnType, text, 31 * seed + info.fieldName.length);
    },
  });
}
