import { cpSync, mkdirSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, print } from 'graphql';
import { eventually } from '../supergraph/__tests__/eventually';
import { scratch } from '../supergraph/__tests__/scratch';
import { serveJson } from '../supergraph/__tests__/serveJson';
import { exampleFile } from '../supergraph/example/exampleFile';
import { CLI, ROOT, launch } from './__tests__/launch';

const run = (args: string[], cli = CLI) => launch(process.execPath, [cli, ...args]);
const COMPOSE = ['compose', '--config', exampleFile('supergraph.yaml')];
const GATEWAY = [
  'gateway',
  '--supergraph',
  exampleFile('supergraph.graphql'),
  '--config',
  exampleFile('router.yaml'),
  '--port',
  '0',
];

describe('compose', () => {
  test("prints the example's supergraph, or writes it to --output", async () => {
    const { code, stdout } = await run(COMPOSE).exited;
    expect(code).toBe(0);
    expect(print(parse(stdout))).toBe(
      print(parse(readFileSync(exampleFile('supergraph.graphql'), 'utf8'))),
    );

    const folder = scratch({ 'out.graphql': 'old' });
    const output = join(folder, 'out.graphql');
    expect(await run([...COMPOSE, '--output', output]).exited).toEqual({
      code: 0,
      stdout: '',
      stderr: '',
    });
    expect(readFileSync(output, 'utf8')).toBe(stdout);
    expect(readdirSync(folder)).toEqual(['out.graphql']);
  });

  test('fails on a lost rule, and leaves the output as it was', async () => {
    const folder = scratch({ 'out.graphql': 'old' });
    cpSync(exampleFile('.'), folder, { recursive: true });
    writeFileSync(
      join(folder, 'subgraphs/comments.graphql'),
      `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@external", "@requires"])
      type User @key(fields: "id") { id: ID! login: String! @external @authz(rules: [IsAdmin]) handle: String @requires(fields: "login") }`,
    );
    const output = join(folder, 'out.graphql');
    const { code, stderr } = await run([
      'compose',
      '-c',
      join(folder, 'supergraph.yaml'),
      '-o',
      output,
    ]).exited;
    expect(code).toBe(1);
    expect(stderr).toMatch(/comments\.graphql:2: .* on User\.login does not reach .*Move the rule/);
    expect(readFileSync(output, 'utf8')).toBe('old');
  });
});

describe('gateway', () => {
  test.each(['SIGINT', 'SIGTERM'] as const)('ends cleanly on %s', async (signal) => {
    const gateway = run(GATEWAY);
    const [, url] = /"url":"(.*?)"/.exec(await gateway.printed('"msg":"listening"'))!;
    expect((await fetch(`${url}health`)).status).toBe(200);
    gateway.child.kill(signal);
    expect(await gateway.exited).toMatchObject({ code: 0, stderr: '' });
  });

  test('cuts a request that does not finish, says so and exits', async () => {
    const silent = await serveJson(() => new Promise(() => {}));
    const yaml = `coprocessor: { url: '${silent.url}', timeout: 1h, router: { request: { body: true } } }`;
    const config = join(scratch({ 'router.yaml': yaml }), 'router.yaml');
    const gateway = run([...GATEWAY, '--config', config]);
    const [, url] = /"url":"(.*?)"/.exec(await gateway.printed('"msg":"listening"'))!;
    const headers = { 'content-type': 'application/json' };
    const open = fetch(url, { method: 'POST', headers, body: '{"query":"{ __typename }"}' });
    await eventually(() => expect(silent.received).toHaveLength(1));
    gateway.child.kill('SIGTERM');
    await expect(open).rejects.toThrow('fetch failed');
    expect(await gateway.exited).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('cut the requests still open'),
    });
  });

  test('names a port that is not one', async () => {
    expect(await run([...GATEWAY, '--port', 'http']).exited).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Expected a number from 0 to 65535'),
    });
  });
});

test('without the Apollo packages, a command says what to install', async () => {
  const folder = scratch();
  cpSync(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true });
  cpSync(join(ROOT, 'package.json'), join(folder, 'package.json'));
  mkdirSync(join(folder, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules'))) {
    if (name === '@apollo') continue;
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  }
  const cli = join(folder, 'dist/cli/main.js');
  expect(await run(COMPOSE, cli).exited).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('npm install @apollo/composition@2.14'),
  });
  expect(await run(GATEWAY, cli).exited).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('npm install @apollo/gateway@2.14 @apollo/server@5'),
  });
});
