import { sign } from 'jsonwebtoken';
import { postExecRule, preExecRule, type AuthzConfig } from '../coprocessor/src';

export interface Context {
  user?: { sub: string; role: string };
}

export interface Post {
  id: string;
  title: string;
  ownerId: string;
  published: boolean;
}

export const SECRET = 'benchmark-secret';
export const READER = { sub: 'u1', role: 'reader' };
/** Passes the pre-exec rule, and owns none of the drafts. */
export const STRANGER = { sub: 'u2', role: 'reader' };

export const TYPE_DEFS = `
  type Post { id: ID!, title: String!, ownerId: ID!, published: Boolean! }
  type Query { posts(count: Int!): [Post!]!, total: Int }`;

export const AUTH_SCHEMA = {
  Query: { '*': { __authz: { rules: ['IsReader'] } } },
  Post: { __authz: { rules: ['CanSee'] } },
};

export const isReader = ({ user }: Context): boolean => user?.role === 'reader';
export const canSee = ({ user }: Context, post: Post): boolean => post.ownerId === user?.sub;
export const SELECTION_SET = '{ ownerId }';

export const RULES = {
  IsReader: preExecRule()(isReader),
  CanSee: postExecRule({ selectionSet: SELECTION_SET })((context: Context, _, post: Post) =>
    canSee(context, post),
  ),
};

export const CONFIG: AuthzConfig = {
  rules: RULES,
  authSchema: AUTH_SCHEMA,
  jwt: { secret: SECRET, algorithms: ['HS256'] },
};

export function tokenFor(claims: object): string {
  return `Bearer ${sign(claims, SECRET, { expiresIn: '1h' })}`;
}

const lists = new Map<number, Post[]>();

export function posts({ count }: { count: number }): Post[] {
  if (!lists.has(count)) {
    const post = (_: unknown, id: number): Post => ({
      id: `post-${id}`,
      title: `The title of post number ${id}`,
      ownerId: READER.sub,
      published: id % 2 === 0,
    });
    lists.set(count, Array.from({ length: count }, post));
  }
  return lists.get(count)!;
}

export const ROOT_VALUE = { posts, total: 42 };
