import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createAuthzen } from 'supergraph-authz/authzen';
import { createTestGraph } from 'supergraph-authz/testing';
import { ModuleKind, ScriptTarget, transpileModule } from 'typescript';
import { GATEWAYS } from '../coprocessor/src/__tests__/conformance/hosts';
import { useGraph } from '../coprocessor/src/__tests__/conformance/useGraph';
import { supergraphOf } from '../coprocessor/src/__tests__/supergraphOf';
import { freePorts } from '../supergraph/__tests__/freePorts';
import { scratch } from '../supergraph/__tests__/scratch';
import { launch, ROOT, type Launched } from './__tests__/launch';

const page = readFileSync(join(ROOT, 'docs/policy-engines.md'), 'utf8');
const blocks = (language: string) =>
  [...page.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, code]) => code);
const [[SCHEMA], [CONFIG], [POLICY, SERVER]] = ['graphql', 'ts', 'yaml'].map(blocks);

let url: string;
let cerbos: Launched;
const config: any = {};

beforeAll(async () => {
  const [http, grpc] = (await freePorts(2)).map(String);
  url = `http://127.0.0.1:${http}`;
  const cwd = scratch({
    'cerbos.yaml': SERVER.replace(/359[23]/g, (port) => (port === '3592' ? http : grpc)),
  });
  mkdirSync(join(cwd, 'policies'));
  writeFileSync(join(cwd, 'policies/post.yaml'), POLICY);
  // The package's own command would leave the server running when it is killed.
  const binary = require.resolve(`@cerbos/cerbos-${process.platform}-${process.arch}`);
  const env = { CERBOS_NO_TELEMETRY: '1' };
  cerbos = launch(binary, ['server', '--config', 'cerbos.yaml'], { cwd, env });
  await cerbos.printed('Starting HTTP server');
  const isUp = () =>
    fetch(`${url}/_cerbos/health`).then(
      ({ ok }) => ok,
      () => false,
    );
  for (let tries = 0; tries < 200 && !(await isUp()); tries++) await sleep(100);

  const compilerOptions = { module: ModuleKind.CommonJS, target: ScriptTarget.ES2022 };
  const { outputText } = transpileModule(CONFIG.replace('3592', http), { compilerOptions });
  const exported: any = {};
  new Function('require', 'exports', outputText)(require, exported);
  const { rules, strict, onDeny } = exported.default;
  Object.assign(config, { rules, strict, onDeny, ruleTimeoutMs: 20_000 });
});

const fetched = jest.spyOn(globalThis, 'fetch');
const calls = () => fetched.mock.calls.filter(([to]) => String(to).startsWith(`${url}/access`));
beforeEach(() => fetched.mockClear());

const posts = Array.from({ length: 500 }, (_, id) => ({
  id: String(id),
  orgId: id % 3 ? 'acme' : 'globex',
  title: `Post ${id}`,
}));
const titlesOf = (org: string) =>
  posts.filter(({ orgId }) => orgId === org).map(({ title }) => ({ title }));

describe.each(['the local gateway and a coprocessor', 'Apollo Server with @apollo/gateway'])(
  "the docs' example in %s",
  (host) => {
    const root = { posts, deletePost: ({ id }: any) => posts[id] };
    const graph = useGraph(GATEWAYS[host], SCHEMA, root, config);

    it.each(['acme', 'globex'])('decides 500 posts in ten calls for %s', async (org) => {
      const { body } = await graph.raw('{ posts { title } }', { sub: 'ann', org });
      expect(body).toEqual({ data: { posts: titlesOf(org) } });
      expect(calls()).toHaveLength(10);
    });

    it('runs the mutation for an admin alone', async () => {
      const mutation = 'mutation { deletePost(id: 1) { title } }';
      const { body } = await graph.raw(mutation, { sub: 'ann', org: 'acme', role: 'member' });
      expect(body.errors).toMatchObject([{ extensions: { code: 'FORBIDDEN' } }]);
      expect(graph.fetched).toEqual([]);
      expect(await graph.ask(mutation, { sub: 'bo', org: 'acme', role: 'admin' })).toEqual({
        data: { deletePost: { title: 'Post 1' } },
      });
    });

    it('shows an anonymous caller nothing, and does not ask', async () => {
      expect((await graph.raw('{ posts { title } }')).body.data).toEqual({ posts: [] });
      expect(calls()).toEqual([]);
    });
  },
);

describe('with other options', () => {
  const read = (data: object[], options = {}) => {
    const resources = { Post: { type: 'post', key: 'id', selectionSet: '{ orgId }' } };
    const Can = createAuthzen({ url, resources, ...options }).postExecFactory();
    const supergraphSdl = supergraphOf(`type Query { posts: [Post!]! }
      type Post @authz(rules: [{ Can: "read" }]) { id: ID!, orgId: ID!, title: String! }`);
    return createTestGraph({ ...config, rules: { Can }, supergraphSdl }).execute(
      '{ posts { title } }',
      { claims: { sub: 'ann', org: 'acme' }, data: { posts: data } },
    );
  };

  it("does not give one tenant's answer to another's post with the same id", async () => {
    const twins = ['acme', 'globex'].map((orgId) => ({ id: '1', orgId, title: orgId }));
    expect((await read(twins)).data).toEqual({ posts: [{ title: 'acme' }] });
    expect((await read(twins.reverse())).data).toEqual({ posts: [{ title: 'acme' }] });
  });

  it('fails with the reason when a batch is too large for Cerbos', async () => {
    await expect(read(posts, { batchSize: 51 })).rejects.toThrow(/status 400.*limit \(50\)/);
  });

  it('fails once Cerbos has stopped', async () => {
    cerbos.child.kill('SIGKILL');
    await cerbos.exited;
    await expect(read(posts)).rejects.toThrow(/did not decide: fetch failed/);
  });
});
