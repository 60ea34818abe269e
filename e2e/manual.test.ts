import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { startStandaloneServer } from '@apollo/server/standalone';
import express from 'express';
import { buildSchema, graphql, type GraphQLSchema } from 'graphql';
import { sign } from 'jsonwebtoken';
import { createCoprocessor } from 'supergraph-authz/coprocessor';
import { createGraphClient } from 'supergraph-authz/graph-client';
import { buildAuthzSubgraphSchema } from 'supergraph-authz/subgraph-kit';
import { createTestGraph } from 'supergraph-authz/testing';
import ts from 'typescript';
import { project } from '../cli/review/__tests__/project';
import { COPROCESSOR_BLOCK, HEADERS_BLOCK } from '../cli/review/init/starterRouters';
import { eventually } from '../supergraph/__tests__/eventually';
import { freePorts } from '../supergraph/__tests__/freePorts';
import { scratch } from '../supergraph/__tests__/scratch';
import { serveJson } from '../supergraph/__tests__/serveJson';
import { composeSupergraph, loadSubgraphs } from '../supergraph/compose';
import { startGateway } from '../supergraph/gateway';
import { launch, ROOT } from './__tests__/launch';
import { readSteps, type Files, type Step } from './__tests__/readManual';

// Runs the manual's own code behind the local gateway, in this process. Only addresses change.

const [GUIDE, RECIPES, PYTHON] = ['guide.md', 'recipes.md', 'other-languages.md'].map(readSteps);
const [README_SCHEMA, README_CONFIG] = readFileSync(join(ROOT, 'README.md'), 'utf8').match(
  /(?<=```(graphql|ts)\n).*?(?=^```)/gms,
)!;
const README = { files: { 'authz.config.ts': README_CONFIG } };
const [LINK] = GUIDE[0].files['users.graphql'].split('\n');
const SECRET = 'for the manual';
const KEYS = generateKeyPairSync('rsa', { modulusLength: 2048 });

const addresses = new Map<string, string>();
const localize = (text: string) =>
  [...addresses].reduce((result, [from, to]) => result.replaceAll(from, to), text);

let closers: (() => unknown)[] = [];
afterEach(async () => {
  for (const close of closers.toReversed()) await close();
  closers = [];
});

async function listen(app: express.Express) {
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  closers.push(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** The page's files in a folder, and a way to run one as if that were the working directory. */
function unpack(files: Files) {
  const folder = scratch(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [name, localize(text)])),
  );
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  const packages: Record<string, unknown> = {
    'node:fs': { readFileSync: read },
    '@apollo/server/standalone': {
      startStandaloneServer(server: any, options: any) {
        closers.push(() => server.stop());
        return startStandaloneServer(server, options);
      },
    },
    'supergraph-authz/graph-client': {
      createGraphClient(options: any) {
        const supergraph = join(folder, options.supergraph);
        const client = createGraphClient({ ...options, supergraph });
        closers.push(client.close);
        return client;
      },
    },
  };
  const load = (name: string) => {
    const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
    const { outputText } = ts.transpileModule(read(name), { compilerOptions });
    const body = `(${name.endsWith('.mjs') ? 'async ' : ''}() => {${outputText}\nreturn exports})()`;
    const find = (id: string): unknown =>
      id.startsWith('./') ? load(`${id}.ts`) : (packages[id] ?? jest.requireActual(id));
    const process = { env: { JWT_SECRET: SECRET } };
    return new Function('require', 'exports', 'process', `return ${body}`)(find, {}, process);
  };
  return { folder, load };
}

function headersOf(credential: string | undefined) {
  if (!credential) return {};
  if (!credential.startsWith('{')) return Object.fromEntries([credential.split(': ')]);
  const claims = JSON.parse(localize(credential));
  const token = claims.iss
    ? sign(claims, KEYS.privateKey, { algorithm: 'RS256' })
    : sign(claims, SECRET);
  return { authorization: `Bearer ${token}` };
}

async function expectExchanges({ exchanges }: Step, { folder, load }: ReturnType<typeof unpack>) {
  const supergraph = join(folder, 'supergraph.graphql');
  writeFileSync(
    supergraph,
    composeSupergraph(await loadSubgraphs(join(folder, 'supergraph.yaml'))),
  );
  const config = load('authz.config.ts').default;
  const records: unknown[] = [];
  const app = createCoprocessor({
    ...config,
    supergraph: join(folder, config.supergraph),
    ruleTimeoutMs: 20_000,
    logDestination: { write: (line: string) => records.push(JSON.parse(line)) },
  });
  closers.push(app.close);
  const yaml = COPROCESSOR_BLOCK.replace('2s', '30s') + (config.forward ? HEADERS_BLOCK : '');
  const env = { AUTHZ_COPROCESSOR_URL: await listen(app) };
  await eventually(async () =>
    expect((await fetch(`${env.AUTHZ_COPROCESSOR_URL}/ready`)).status).toBe(200),
  );
  const gateway = await startGateway({
    supergraph,
    config: { yaml },
    port: 0,
    env,
    logLevel: 'silent',
  });
  closers.push(gateway.close);

  for (const { credential, query, status, body, log } of exchanges) {
    const response = await fetch(gateway.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headersOf(credential) },
      body: JSON.stringify({ query }),
    });
    const got = { credential, query, status: response.status, body: await response.json() };
    expect(got).toEqual({ credential, query, status, body });
    if (log) expect(records).toContainEqual(expect.objectContaining(log));
  }
}

const serveSchema = (schema: GraphQLSchema, rootValue?: object) =>
  serveJson(({ body: { query: source, variables: variableValues }, request: contextValue }) =>
    graphql({ schema, source, variableValues, rootValue, contextValue }),
  );

beforeEach(() => addresses.clear());
// Apollo Server announces inline tracing for each subgraph.
jest.spyOn(console, 'info').mockImplementation(() => {});

test.each(GUIDE.map((step) => [step.heading, step] as const))('guide: %s', async (_, step) => {
  const [users, posts] = await freePorts(2);
  addresses.set(':4001/', `:${users}/`).set(':4002/', `:${posts}/`);
  addresses.set(' 4001,', ` ${users},`).set(' 4002,', ` ${posts},`);
  const unpacked = unpack(step.files);
  await unpacked.load('subgraphs.mjs');
  await expectExchanges(step, unpacked);
});

/** Stands for the identity providers and the policy engine that the recipes name. */
async function startServices() {
  const app = express();
  app.get('/:name/.well-known/openid-configuration', ({ params }, response) =>
    response.json({ issuer: `${url}/${params.name}`, jwks_uri: `${url}/keys` }),
  );
  app.get('/keys', (_, response) =>
    response.json({ keys: [KEYS.publicKey.export({ format: 'jwk' })] }),
  );
  app.post('/access/v1/evaluations', express.json(), ({ body }, response) => {
    const evaluations = body.evaluations.map((evaluation: object) => {
      const { subject, action, resource } = { ...body, ...evaluation };
      return { decision: `${subject.id} ${action.name} ${resource.id}` === 'ann read r2' };
    });
    response.json({ evaluations });
  });
  const url: string = await listen(app);
  addresses.set('http://127.0.0.1:3592', url);
  for (const name of ['staff', 'login']) {
    addresses.set(`https://${name}.example.com`, `${url}/${name}`);
  }
}

test.each(RECIPES.map((step) => [step.heading, step] as const))('recipe: %s', async (_, step) => {
  await startServices();
  const typeDefs = `${LINK}\n${step.files['schema.graphql']}`;
  const resolvers = unpack(step.files).load('resolvers.ts').default;
  const { url } = await serveSchema(buildAuthzSubgraphSchema({ typeDefs, resolvers }));
  const listed = `subgraphs: { one: { routing_url: '${url}', schema: { file: schema.graphql } } }`;
  const files = { ...step.files, 'schema.graphql': typeDefs, 'supergraph.yaml': listed };
  await expectExchanges(step, unpack(files));
});

test("the README's config does what it says", async () => {
  const { folder, load } = unpack({
    ...README.files,
    'schema.graphql': `${LINK}\n${README_SCHEMA}`,
    'supergraph.yaml':
      "subgraphs: { one: { routing_url: 'http://127.0.0.1:4001/', schema: { file: schema.graphql } } }",
  });
  const supergraphSdl = composeSupergraph(await loadSubgraphs(join(folder, 'supergraph.yaml')));
  const graph = createTestGraph({
    ...load('authz.config.ts').default,
    supergraph: undefined,
    supergraphSdl,
  });
  const projects = [
    { orgId: 'acme', card: '11112222' },
    { orgId: 'globex', card: '33334444' },
  ];
  const ask = (query: string, claims?: Record<string, string>) =>
    graph.execute(query, { claims, data: { plans: ['Free'], projects } });

  expect((await ask('{ plans }')).data).toEqual({ plans: ['Free'] });
  expect((await ask('{ projects { card } }')).status).toBe(403);
  expect((await ask('{ projects { card } }', { org: 'acme' })).data).toEqual({
    projects: [{ card: '****2222' }],
  });
  expect((await ask('{ projects { card } }', { org: 'globex', scope: 'pii' })).data).toEqual({
    projects: [{ card: '33334444' }],
  });
});

describe('a Strawberry subgraph', () => {
  const [step] = PYTHON;
  // What the page's app.py gives for `{ _service { sdl } }`.
  const sdl = readFileSync(join(__dirname, '__tests__/strawberry.sdl'), 'utf8').trim();
  const python = process.env.STRAWBERRY_PYTHON;

  test('is enforced by the schema that it printed', async () => {
    const ann = { id: 'ann', salary: 5000, phone: '202-555-0101' };
    const { url } = await serveSchema(buildSchema(sdl, { assumeValidSDL: true }), {
      _service: { sdl },
      me: (_: unknown, { headers }: any) => (headers['x-user-id'] === ann.id ? ann : null),
    });
    addresses.set('http://127.0.0.1:4001', url);
    await expectExchanges(step, unpack(step.files));
  });

  test('composes with subgraphs that use the kit', async () => {
    const files = { ...GUIDE.at(-1)!.files, 'staff.graphql': sdl.replace(' me:', ' employee:') };
    const listed = `${files['supergraph.yaml']}  staff: { routing_url: 'http://127.0.0.1:4003/', schema: { file: staff.graphql } }`;
    const folder = scratch({ ...files, 'supergraph.yaml': listed });
    const supergraph = composeSupergraph(await loadSubgraphs(join(folder, 'supergraph.yaml')));
    expect(supergraph).toMatch(/salary: Int.*@authz\(rules: \["IsAdmin"\]\)/);
    expect(supergraph).toContain('CanReadPost');
  });

  (python ? test : test.skip)('runs in Python, and prints that schema', async () => {
    const [port] = await freePorts(1);
    addresses.set('127.0.0.1:4001', `127.0.0.1:${port}`);
    const unpacked = unpack(step.files);
    const args = ['-m', 'uvicorn', 'app:app', '--host', '127.0.0.1', '--port', String(port)];
    launch(python!, args, { cwd: unpacked.folder });
    await eventually(async () => {
      const response = await fetch(`http://127.0.0.1:${port}/?query={_service{sdl}}`);
      expect(await response.json()).toEqual({ data: { _service: { sdl } } });
    }, 1200);
    await expectExchanges(step, unpacked);
  });
});

test("the pages' TypeScript compiles, strictly, against the built package", () => {
  const sources = [...GUIDE, ...RECIPES, ...PYTHON, README].flatMap(({ files }, step) =>
    Object.entries(files)
      .filter(([name]) => name.endsWith('.ts'))
      .map(([name, text]) => [`${step}-${name}`, text.replaceAll("from './", `from './${step}-`)]),
  );
  const { folder } = project(Object.fromEntries(sources));
  const program = ts.createProgram(
    sources.map(([name]) => join(folder, name)),
    {
      strict: true,
      skipLibCheck: true,
      module: ts.ModuleKind.Node16,
      target: ts.ScriptTarget.ES2023,
      types: ['node'],
      typeRoots: [join(ROOT, 'node_modules/@types')],
    },
  );
  const problems = ts
    .getPreEmitDiagnostics(program)
    .map(
      ({ file, messageText }) =>
        `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
    );
  expect(problems).toEqual([]);
});
