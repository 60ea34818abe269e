import { hasClaim, postExecRule, type AuthzConfig } from '../..';
import { supergraphOf } from '../supergraphOf';

/** Its operations need each kind of edit, and each kind of verdict. */
export const CONFIG: AuthzConfig = {
  supergraphSdl: supergraphOf(`
    directive @defer(if: Boolean! = true) on FRAGMENT_SPREAD | INLINE_FRAGMENT
    type Post @authz(compositeRules: [{ or: [IsAdmin, IsOwner, IsEditor] }]) {
      owner: ID
      editor: ID
      title(lang: String): String
      notes: String @authz(rules: [IsAdmin])
      next: Post
    }
    type Query { post: Post, open: String, own: String @authz(rules: [Never]), secret: String @authz(rules: [IsAdmin]) }`),
  rules: {
    IsAdmin: hasClaim('role', 'admin'),
    IsOwner: postExecRule({ selectionSet: '{ owner }' })(
      ({ user }, _, post) => post.owner === user?.sub,
    ),
    IsEditor: postExecRule({ selectionSet: '{ editor }' })(
      ({ user }, _, post) => post.editor === user?.sub,
    ),
    Never: postExecRule()(() => false),
  },
  authenticate: () => ({ sub: 'bob', big: 1e21 }),
  onDeny: 'mask',
  logLevel: 'silent',
};
