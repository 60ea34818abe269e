import { resolve } from 'node:path';
import DataLoader from 'dataloader';
import {
  createRules,
  defineConfig,
  hasClaim,
  hasScope,
  isAuthenticated,
  ruleFactory,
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

const { preExecRule, postExecRule } = createRules<Context>();

const { env } = process;
// The graph client reads a relative path from the working directory. To serve this config from
// another folder, set SUPERGRAPH.
const supergraph = env.SUPERGRAPH ? resolve(env.SUPERGRAPH) : './supergraph.graphql';

const graph = createGraphClient({
  supergraph,
  subgraphUrls: { users: env.USERS_URL, posts: env.POSTS_URL, comments: env.COMMENTS_URL },
});

// On a field, the selection is made on the field's parent.
const IsSelf = postExecRule({ selectionSet: '{ login }' })(
  ({ user }, _args, _value, owner: { login: string }) => owner.login === user?.sub,
);

// `published` comes from the posts subgraph and `login` from users. The client selects neither.
const IsPublishedOrOwn = postExecRule({
  selectionSet: '{ published author { login } }',
  error: 'Only its author can read a draft',
})(({ user }, _args, post: Post) => post.published || post.author.login === user?.sub);

// A mutation must be stopped before it runs, so this rule looks the post up itself.
const OwnsPost = preExecRule({ error: 'Only its author can change a post' })(async (
  { user, graph },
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
  async ({ isHidden }, _args, comment: { id: string }) => !(await isHidden.load(comment.id)),
);

export default defineConfig({
  supergraph,
  strict: true,
  rules: {
    IsAuthenticated: isAuthenticated,
    IsAdmin: hasClaim('role', 'admin'),
    HasScope: ruleFactory((scope: string) => hasScope(scope)),
    IsSelf,
    IsPublishedOrOwn,
    OwnsPost,
    IsNotHidden,
  },
  // Holds for every field that a schema does not mark as public, so a new one starts closed.
  baseline: { rules: ['IsAuthenticated'] },
  redactors: { Last4: (text: string) => `****${text.slice(-4)}` },
  jwt: { secret: JWT_SECRET, algorithms: ['HS256'] },
  // router.yaml and hive.yaml pass this header on to the subgraphs.
  forward: { 'x-user-id': 'sub' },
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
