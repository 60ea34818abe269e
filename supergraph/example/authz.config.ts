import { join } from 'node:path';
import DataLoader from 'dataloader';
import {
  defineConfig,
  hasClaim,
  isAuthenticated,
  postExecRule,
  preExecRule,
} from 'supergraph-authz';
import { createGraphClient, type GraphClient } from 'supergraph-authz/graph-client';
import { moderation } from './moderation';
import { JWT_SECRET } from './tokens';

interface Context {
  user?: { sub?: string };
  graph: GraphClient;
  isHidden: DataLoader<string, boolean>;
}

interface Post {
  published: boolean;
  author: { login: string };
}

const { env } = process;
const supergraph = env.SUPERGRAPH ?? join(__dirname, 'supergraph.graphql');

const graph = createGraphClient({
  supergraph,
  subgraphUrls: { users: env.USERS_URL, posts: env.POSTS_URL, comments: env.COMMENTS_URL },
});

// On a field, the selection is made on the field's parent.
const IsSelf = postExecRule({ selectionSet: '{ login }' })(
  ({ user }: Context, _args, _email, owner: { login: string }) => owner.login === user?.sub,
);

// `published` comes from the posts subgraph and `login` from users. The client selects neither.
const IsPublishedOrOwn = postExecRule({
  selectionSet: '{ published author { login } }',
  error: 'Only its author can read a draft',
})(({ user }: Context, _args, post: Post) => post.published || post.author.login === user?.sub);

// A mutation must be stopped before it runs, so this rule looks the post up itself.
const OwnsPost = preExecRule({ error: 'Only its author can change a post' })(async (
  { user, graph }: Context,
  { id },
) => {
  if (!user) return false;
  const { post } = await graph.execute<{ post: Post | null }>(
    'query Owner($id: ID!) { post(id: $id) { author { login } } }',
    { id },
  );
  return post !== null && post.author.login === user.sub;
});

// The rules for one list start in the same tick, so the loader makes one query for all of them.
const IsNotHidden = postExecRule({ selectionSet: '{ id }', error: 'Hidden by a moderator' })(
  async ({ isHidden }: Context, _args, comment: { id: string }) =>
    !(await isHidden.load(comment.id)),
);

export default defineConfig({
  supergraph,
  rules: {
    IsAuthenticated: isAuthenticated,
    IsAdmin: hasClaim('role', 'admin'),
    IsSelf,
    IsPublishedOrOwn,
    OwnsPost,
    IsNotHidden,
  },
  // Covers each mutation that has no rule of its own.
  authSchema: { Mutation: { '*': { __authz: { rules: ['IsAuthenticated'] } } } },
  jwt: { secret: JWT_SECRET, algorithms: ['HS256'] },
  onDeny: (env.ON_DENY || 'reject') as 'reject' | 'mask' | 'filter',
  // Below the coprocessor timeout in router.yaml.
  ruleTimeoutMs: Number(env.RULE_TIMEOUT_MS || 1500),
  routerUrl: env.ROUTER_URL,
  context: ({ claims }): Context => ({
    user: claims,
    graph,
    // A loader caches, so each call gets a new one.
    isHidden: new DataLoader(async (ids) => {
      const hidden = await moderation.findHidden(ids);
      return ids.map((id) => hidden.has(id));
    }),
  }),
});
