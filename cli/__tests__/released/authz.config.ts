import {
  allow,
  and,
  defineConfig,
  deny,
  hasClaim,
  hasScope,
  isAuthenticated,
  not,
  or,
  postExecRule,
  preExecRule,
} from 'supergraph-authz';

const IsAdmin = hasClaim('role', 'admin');
const IsSuspended = hasClaim('suspended', true);
const IsAuthor = postExecRule({ selectionSet: '{ author { id } }', error: 'Not yours' })(
  ({ user }, _args, post) => post.author.id === user?.sub,
);
const IsPublished = postExecRule({ selectionSet: '{ status }', error: 'A draft' })(
  (_context, _args, post) => post.status === 'published',
);

export default defineConfig({
  supergraph: './supergraph.sdl',
  rules: {
    ...{ IsSignedIn: isAuthenticated, IsAdmin, IsSuspended, IsAuthor, IsPublished },
    CanWrite: and(hasScope('write'), not(IsSuspended)),
    CanRead: or(IsAdmin, IsPublished, IsAuthor),
    IsSelf: postExecRule({ selectionSet: '{ id }' })(
      ({ user }, _args, _value, parent) => parent.id === user?.sub,
    ),
    AsksForSelf: preExecRule()(({ user }, { id }) => id === user?.sub),
    Anyone: allow,
    Nobody: deny,
  },
  authSchema: {
    Query: { '*': { __authz: { rules: ['IsSignedIn'] } } },
    Stats: { __authz: { rules: ['IsAdmin'] } },
    '*': { token: { __authz: { rules: ['Nobody'] } } },
  },
});
