import { sign } from 'jsonwebtoken';
import request from 'supertest';
import { hasClaim, postExecRule, preExecRule, type AuthzConfig } from 'supergraph-authz';
import { createCoprocessor, type Coprocessor } from 'supergraph-authz/coprocessor';
import { overHttp } from './fakeRouter';
import { supergraphOf } from './supergraphOf';

export const SECRET = 'stage-secret';

export const TYPE_DEFS = `
  scalar Big
  interface Node { id: ID! }
  type Post implements Node @authz(rules: [CanSee]) { id: ID!, title: String, owner: ID, extra: Big }
  type Stats implements Node { id: ID!, total: Int, slow: Int, secret: Int @authz(rules: [IsAdmin]) }
  type Query {
    open: Int
    secret: Int @authz(rules: [IsAdmin])
    post: Post
    posts: [Post]
    node: Node
    stats: Stats
    account(id: ID, key: Big): Int @authz(rules: [Spy])
    later(id: ID, key: Big): Big @authz(rules: [PostSpy])
  }
  type Mutation { edit: Post }
  type Subscription { posted: Post, ticks: Int, audit: Int @authz(rules: [IsAdmin]) }`;

export const SDL = supergraphOf(TYPE_DEFS);

export const bearer = (claims: object, options = {}) => ({
  authorization: [`Bearer ${sign(claims, SECRET, { noTimestamp: true, ...options })}`],
});
export const ALICE = bearer({ sub: 'alice' });
export const BOB = bearer({ sub: 'bob' });
export const ADMIN = bearer({ sub: 'root', role: 'admin' });

const apps: Coprocessor[] = [];
afterAll(() => apps.forEach((app) => app.close()));

/** A coprocessor for a small blog, and a way to call each stage over HTTP as the router does. */
export function blog(config: Partial<AuthzConfig> = {}) {
  const logs: any[] = [];
  const seen: any[] = [];
  const spy = (context: unknown, args: unknown, value?: unknown) =>
    seen.push({ context, args, value });
  const app = createCoprocessor({
    supergraphSdl: SDL,
    jwt: { secret: SECRET, algorithms: ['HS256'] },
    logDestination: { write: (line) => logs.push(JSON.parse(line)) },
    ...config,
    rules: {
      IsAdmin: hasClaim('role', 'admin'),
      CanSee: postExecRule({ selectionSet: '{ owner }' })(
        (ctx, _, post) => post.owner === ctx.user?.sub,
      ),
      Spy: preExecRule()(spy),
      PostSpy: postExecRule()(spy),
      ...config.rules,
    },
  });
  apps.push(app);
  const call = overHttp(app);
  const stage = (name: string, { entries = {}, ...fields }: any) =>
    call({ version: 1, stage: name, id: 'id', context: { entries }, ...fields });

  const routerRequest = (body: unknown, fields = {}) =>
    stage('RouterRequest', {
      ...{ control: 'continue', method: 'POST', path: '/' },
      body: typeof body === 'string' ? body : JSON.stringify(body),
      ...fields,
    });
  const supergraphRequest = (body: unknown, headers: object = {}, fields = {}) =>
    stage('SupergraphRequest', { control: 'continue', method: 'POST', headers, body, ...fields });
  const supergraphResponse = (entries: object, body: unknown, fields = {}) =>
    stage('SupergraphResponse', { entries, body, ...fields });

  return {
    ...{ app, logs, seen, call, routerRequest, supergraphRequest, supergraphResponse },
    /** Runs both request stages, and gives the text to run, the last reply and the context. */
    async begin(query: string, headers: object = {}, { variables, ...fields }: any = {}) {
      const first = await routerRequest({ query, variables }, fields);
      const body = first.body ? JSON.parse(first.body) : { query, variables };
      const reply = await supergraphRequest(body, headers, fields);
      return { text: body.query, reply, entries: { ...fields.entries, ...reply.context?.entries } };
    },
    postText: (text: string | Buffer) => request(app).post('/').type('json').send(text),
    metrics: async () => (await request(app).get('/metrics')).text,
  };
}

export const breaks = (status: number, code: string, message = '') =>
  expect.objectContaining({
    control: { break: status },
    body: expect.objectContaining({
      errors: [
        expect.objectContaining({
          message: expect.stringContaining(message),
          extensions: expect.objectContaining({ code }),
        }),
      ],
    }),
  });

export const passes = (response = 'skip') =>
  expect.objectContaining({
    control: 'continue',
    context: { entries: expect.objectContaining({ 'authz::response': response }) },
  });

export const UNCHANGED = { version: 1, stage: 'SupergraphResponse', id: 'id' };
