import { createSecretKey } from 'node:crypto';
import { sign } from 'jsonwebtoken';
import { postExecRule, preExecRule, type AuthzConfig } from '../coprocessor/src';
import { OWNER, type Post } from './posts';

export interface Context {
  user?: { sub: string; role: string };
}

export const READER = { sub: OWNER, role: 'reader' };
/** Fails the pre-exec rule. */
export const GUEST = { sub: OWNER, role: 'guest' };
/** Passes the pre-exec rule, and owns nothing. */
export const STRANGER = { sub: 'u2', role: 'reader' };

const SECRET = 'benchmark-secret';
const KEY = createSecretKey(Buffer.from(SECRET));

export function tokenFor(claims: object): string {
  return `Bearer ${sign(claims, KEY, { expiresIn: '1h' })}`;
}

export const isReader = ({ user }: Context): boolean => user?.role === 'reader';

const IsReader = preExecRule()(isReader);
const READERS_ONLY = { '*': { __authz: { rules: ['IsReader'] } } };
const CAN_SEE = { __authz: { rules: ['CanSee'] } };

export const POSTS_AUTH_SCHEMA = { Query: READERS_ONLY, Post: CAN_SEE };

export const POSTS_POLICY: AuthzConfig = {
  rules: {
    IsReader,
    CanSee: postExecRule({ selectionSet: '{ ownerId }' })(
      ({ user }: Context, _, post: Post) => post.ownerId === user?.sub,
    ),
  },
  authSchema: POSTS_AUTH_SCHEMA,
  jwt: { secret: SECRET, algorithms: ['HS256'] },
};

export const GITHUB_POLICY: AuthzConfig = {
  rules: {
    IsReader,
    CanSee: postExecRule({ selectionSet: '{ id }' })(({ user }: Context, _, node: { id: string }) =>
      node.id.endsWith(`-${user?.sub}`),
    ),
  },
  authSchema: { Node: CAN_SEE },
  baseline: { rules: ['IsReader'] },
  jwt: { secret: SECRET, algorithms: ['HS256'] },
};
