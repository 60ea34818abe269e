import { buildSchema, type GraphQLSchema } from 'graphql';
import { createGraph } from './Graph';

export interface Post {
  id: string;
  title: string;
  ownerId: string;
  archived: boolean;
}

export const OWNER = 'u1';

export const TYPE_DEFS = `
  type Post { id: ID!, title: String!, ownerId: ID!, archived: Boolean! }
  type Query { posts(count: Int!): [Post!]!, total: Int }`;

/** It leaves out what the rule reads, so that field is added and then removed. */
export function postsQuery(count: number): string {
  return `{ posts(count: ${count}) { id title } }`;
}

/** `last` changes the last post of each list, which only an engine that checks them all notices. */
export function postsSchema(last: Partial<Post> = {}): GraphQLSchema {
  const lists = new Map<number, Post[]>();
  const listOf = (count: number): Post[] =>
    Array.from({ length: count }, (_, n) => ({
      id: `post-${n}`,
      title: `The title of post number ${n}`,
      ownerId: OWNER,
      archived: false,
      ...(n === count - 1 && last),
    }));
  const schema = buildSchema(TYPE_DEFS);
  const { posts, total } = schema.getQueryType()!.getFields();
  total!.resolve = () => 42;
  posts!.resolve = (_, { count }: { count: number }) => {
    if (!lists.has(count)) lists.set(count, listOf(count));
    return lists.get(count);
  };
  return schema;
}

export const POSTS = createGraph(TYPE_DEFS, { schema: postsSchema() });
export const LAST_IS_FOREIGN = createGraph(TYPE_DEFS, { schema: postsSchema({ ownerId: 'u3' }) });
