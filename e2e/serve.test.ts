import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { supergraphOf } from '../coprocessor/src/__tests__/supergraphOf';
import { eventually } from '../supergraph/__tests__/eventually';
import { scratch } from '../supergraph/__tests__/scratch';
import { CLI, launch, ROOT } from './__tests__/launch';

const SDL = supergraphOf(`
  type Row @authz(rules: [Visible]) { id: ID, text: String, price: Float, visible: Boolean }
  type Query { open: Int, secret: Int @authz(rules: [deny]), slow: Int @authz(rules: [Slow]), rows: [Row] }`);

const CONFIG = `
  const { existsSync } = require('node:fs');
  const { deny, preExecRule, postExecRule } = require(${JSON.stringify(ROOT)});
  const Visible = postExecRule({ selectionSet: '{ visible }' })((_, __, row) => row.visible);
  const Slow = preExecRule()(async () => {
    console.log('rule started');
    Promise.reject(new Error('left behind'));
    while (!existsSync(__dirname + '/go')) await new Promise((done) => setTimeout(done, 20));
    return true;
  });
  module.exports = {
    supergraph: './supergraph.graphql',
    rules: { deny, Visible, Slow },
    onDeny: 'filter',
    ruleTimeoutMs: 60000,
  };`;

function serve(
  args: string[],
  files: Record<string, string | Buffer> = {},
  nodeArgs: string[] = [],
) {
  const folder = scratch({ 'supergraph.graphql': SDL, 'authz.config.cjs': CONFIG, ...files });
  const config = ['--config', join(folder, 'authz.config.cjs')];
  const launched = launch(process.execPath, [...nodeArgs, CLI, 'serve', ...config, ...args], {
    detached: true,
  });
  const listening = async () =>
    /"url":"([^"]+)"/.exec(await launched.printed('"msg":"listening"'))![1];
  return { ...launched, folder, listening };
}

/** One call on a connection of its own, by URL or Unix socket. */
async function send(url: string, path: string, body?: string, headers = {}) {
  const socketPath = url.startsWith('unix://') ? url.slice(7) : undefined;
  const options = {
    socketPath,
    headers,
    agent: false,
    method: body === undefined ? 'GET' : 'POST',
  };
  const outgoing = request(new URL(path, socketPath ? 'http://localhost' : url), options);
  // A refusal may close the connection while the body is still being written.
  outgoing.on('error', () => {}).end(body);
  const [response] = await once(outgoing, 'response');
  return { status: response.statusCode, text: await text(response) };
}

/** Leaves a GET open on a kept connection. The result ends it, and reads until the server closes. */
async function halfSent(url: string, path: string) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  // The reply to one whole request shows that the connection is being served.
  socket.write(`GET /health HTTP/1.1\r\nhost: x\r\n\r\nGET ${path} HTTP/1.1\r\n`);
  await once(socket, 'readable');
  return () => {
    socket.write('host: x\r\n\r\n');
    return text(socket);
  };
}

const payload = (stage: string, body: unknown, entries = {}) =>
  JSON.stringify({ version: 1, stage, method: 'POST', body, context: { entries } });
const stage = async (url: string, ...args: Parameters<typeof payload>) =>
  JSON.parse((await send(url, '/', payload(...args))).text);
const SECRET = { query: 'query { secret }' };
const verdict = async (url: string) => (await stage(url, 'SupergraphRequest', SECRET)).control;
const DENIED = { break: 403 };

test('answers /health, /ready and /metrics, on 127.0.0.1', async () => {
  const url = await serve(['--port', '0']).listening();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect(await verdict(url)).toEqual(DENIED);
  expect((await send(url, '/health')).status).toBe(200);
  expect(JSON.parse((await send(url, '/ready')).text)).toEqual({
    status: 'ready',
    schemaId: expect.stringMatching(/^\w{64}$/),
  });
  expect((await send(url, '/metrics')).text).toMatch(
    /authz_denials_total\{.*\} 1[^]*process_cpu_seconds_total/,
  );

  const taken = await serve(['--port', new URL(url).port]).exited;
  expect([taken.code, taken.stderr]).toEqual([1, expect.stringContaining('it is in use')]);
});

test('listens on a Unix socket, also after a killed process left one behind', async () => {
  const socket = join(scratch(), 'authz.sock');
  const killed = serve(['--socket', socket]);
  await killed.listening();
  killed.child.kill('SIGKILL');
  await killed.exited;
  expect(existsSync(socket)).toBe(true);

  expect(await verdict(await serve(['--socket', socket]).listening())).toEqual(DENIED);
  expect((await serve(['--socket', socket]).exited).stderr).toContain('it is in use');
});

test.each(['1', '2'])(
  'on SIGTERM, finishes open calls and then exits (--workers %s)',
  async (workers) => {
    const server = serve(['--port', '0', '--workers', workers, '--drain-seconds', '60']);
    const url = await server.listening();
    const open = stage(url, 'SupergraphRequest', { query: '{ slow }' });
    await server.printed('left behind');
    server.child.kill('SIGTERM');
    await server.printed('draining');
    await eventually(() =>
      expect(fetch(`${url}/ready`, { signal: AbortSignal.timeout(1000) })).rejects.toThrow(),
    );

    writeFileSync(join(server.folder, 'go'), '');
    expect((await open).control).toBe('continue');
    expect((await server.exited).code).toBe(0);
  },
);

test.each(['1', '2'])(
  'on SIGTERM, is not held up by a probe that keeps its connection (--workers %s)',
  async (workers) => {
    const server = serve(['--port', '0', '--workers', workers, '--drain-seconds', '3600']);
    const probe = await halfSent(await server.listening(), '/ready');
    server.child.kill('SIGTERM');
    await eventually(async () =>
      expect((await server.printed('')).match(/draining/g)).toHaveLength(Number(workers)),
    );

    expect(await probe()).toMatch(/ 503 [^]*connection: close/i);
    expect((await server.exited).code).toBe(0);
  },
);

test('on SIGTERM, refuses a scrape that would lack a worker', async () => {
  const server = serve(['--port', '0', '--workers', '2', '--drain-seconds', '3600']);
  const scrape = await halfSent(await server.listening(), '/metrics');
  server.child.kill('SIGTERM');
  await server.printed('draining');
  expect(await scrape()).toMatch(/ 503 [^]*\{"status":"not every worker reported"\}$/);
  expect((await server.exited).code).toBe(0);
});

test('gives up on an open call when --drain-seconds run out, and says so', async () => {
  const server = serve(['--port', '0', '--drain-seconds', '0']);
  const open = stage(await server.listening(), 'SupergraphRequest', { query: '{ slow }' });
  await server.printed('left behind');
  server.child.kill('SIGTERM');
  await expect(open).rejects.toThrow('socket hang up');
  expect(await server.exited).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Calls were still open'),
  });
});

test('with --workers, sums their metrics and replaces one that dies', async () => {
  const server = serve(['--port', '0', '--workers', '2']);
  const url = await server.listening();
  for (let call = 0; call < 6; call++) expect(await verdict(url)).toEqual(DENIED);
  expect((await send(url, '/metrics')).text).toMatch(/authz_denials_total\{.*\} 6/);

  const deciders = async () => {
    const lines = (await server.printed('')).matchAll(/"pid":(\d+).*"msg":"denied"/g);
    return [...new Set([...lines].map(([, pid]) => Number(pid)))];
  };
  await eventually(async () => expect(await deciders()).toHaveLength(2));
  process.kill((await deciders())[0], 'SIGKILL');
  await server.printed('starting another');
  await eventually(async () => {
    expect(await verdict(url)).toEqual(DENIED);
    expect(await deciders()).toHaveLength(3);
  });
});

test.each([
  ['with a BOM and CRLF', `\uFEFF${CONFIG.replaceAll('\n', '\r\n')}`],
  ['as UTF-16', Buffer.from(`\uFEFF${CONFIG}`, 'utf16le')],
])('loads a config saved %s', async (_, config) => {
  expect(
    await verdict(await serve(['--port', '0'], { 'authz.config.cjs': config }).listening()),
  ).toEqual(DENIED);
});

test.each([
  [{ 'authz.config.cjs': 'module.exports = {' }, 'authz.config.cjs failed to load'],
  [{ 'authz.config.cjs': '' }, 'exports no config'],
  [{ 'supergraph.graphql': SDL.replace('[Slow]', '[Slwo]') }, 'Query.slow: Unknown rule "Slwo"'],
])('exits with the cause on a bad start: %#', async (files, cause) => {
  const { code, stderr } = await serve(['--port', '0', '--workers', '2'], files).exited;
  expect([code, stderr]).toEqual([1, expect.stringContaining(cause)]);
});

describe('under a 256 MB heap', () => {
  const MB = 1_000_000;
  let url: string;
  beforeAll(async () => {
    url = await serve(['--port', '0'], {}, ['--max-old-space-size=256']).listening();
  });
  afterEach(async () => expect(await verdict(url)).toEqual(DENIED));
  const wrapped = (json: string) => `{"version":1,"stage":"SupergraphResponse","body":${json}}`;
  const listOf = (length: number, item: (index: number) => string) =>
    wrapped(`[${Array.from({ length }, (_, index) => item(index))}]`);
  const many = (item: string) =>
    wrapped(`[${`${item},`.repeat(Math.floor((30 * MB) / (item.length + 1)))}0]`);

  test.each<[string, () => string, number, string]>([
    ['broken JSON', () => '{"version":1,', 400, 'not JSON'],
    ['an empty body', () => '', 400, 'not JSON'],
    ['a list', () => '[]', 400, 'no router stage'],
    ['an unknown stage', () => '{"version":1,"stage":"Other"}', 400, 'no router stage'],
    ['another version', () => '{"version":2,"stage":"RouterRequest"}', 400, 'version'],
    ['an oversized body', () => wrapped(`"${'x'.repeat(34 * MB)}"`), 413, 'limits.bodyBytes'],
    ['deep nesting', () => wrapped('['.repeat(20 * MB)), 413, 'limits.jsonDepth'],
    ['millions of empty objects', () => many('{}'), 413, 'limits.jsonValues'],
    ['millions of numbers to keep exact', () => many('1.0'), 413, 'limits.jsonValues'],
    [
      'a million objects that share no key',
      () => listOf(MB, (n) => `{"k${n}":0}`),
      413,
      'limits.jsonValues',
    ],
    ['millions of integer keys', () => many('{"1":0}'), 413, 'limits.jsonValues'],
  ])('refuses %s', async (_, build, status, cause) => {
    const response = await send(url, '/', build(), { connection: 'keep-alive' });
    expect(response).toEqual({ status, text: expect.stringContaining(cause) });
  });

  test.each<[string, number, (index: number) => string]>([
    ['objects that share no key', 260_000, (index) => `{"k${index}":0}`],
    ['short strings', 3_900_000, (index) => `"${index.toString(36)}"`],
    ['numbers to keep exact', 1_300_000, () => '1.0'],
  ])('lives through as many %s as the limits allow', async (_, length, item) => {
    expect((await send(url, '/', listOf(length, item))).status).toBe(200);
  });

  test('refuses an oversized body that does not state its length', async () => {
    const headers = { 'transfer-encoding': 'chunked', connection: 'keep-alive' };
    expect((await send(url, '/', 'x'.repeat(34 * MB), headers)).status).toBe(413);
  });

  test.each([
    ['limits.depth', '{ a '.repeat(200_000)],
    ['limits.depth', `{ open(x: ${'['.repeat(200_000)}`],
    ['limits.tokens', `{ ${'open '.repeat(300_000)} }`],
    ['limits.requestBytes', `{ open } #${'x'.repeat(5 * MB)}`],
  ])('refuses an operation past %s', async (cause, query) => {
    expect((await stage(url, 'RouterRequest', JSON.stringify({ query }))).control).toBe('continue');
    const { control, body } = await stage(url, 'SupergraphRequest', { query });
    expect([control, body.errors[0].message]).toEqual([
      { break: 400 },
      expect.stringContaining(cause),
    ]);
  });

  test('masks 200,000 items of one response', async () => {
    const config = { 'authz.config.cjs': CONFIG.replace("'filter'", "'mask'") };
    const masking = await serve(['--port', '0'], config, ['--max-old-space-size=256']).listening();
    const { context } = await stage(masking, 'SupergraphRequest', {
      query: '{ rows { visible } }',
    });
    const data = { rows: Array(200_000).fill({ visible: false }) };
    const { body } = await stage(masking, 'SupergraphResponse', { data }, context.entries);
    expect([body.data.rows.filter(Boolean), body.errors.length]).toEqual([[], 200_000]);
  });

  test('checks an ordinary 20 MB response', async () => {
    const { body } = await stage(
      url,
      'RouterRequest',
      JSON.stringify({ query: '{ rows { id text price } }' }),
    );
    const { context } = await stage(url, 'SupergraphRequest', JSON.parse(body));
    const row = (id: number, more = '') =>
      `{"id":"${id}","text":"${'lorem é '.repeat(5)}","price":2.0${more}}`;
    const ids = Array.from({ length: 210_000 }, (_, id) => id);
    const rows = ids.map((id) => row(id, `,"visible":${id % 10 > 0}`));
    const sent = payload('SupergraphResponse', 0, context.entries).replace(
      '"body":0',
      `"body":{"data":{"rows":[${rows}]}}`,
    );
    expect(Buffer.byteLength(sent)).toBeGreaterThan(20 * MB);

    const expected = ids.filter((id) => id % 10 > 0).map((id) => row(id));
    const { text: reply } = await send(url, '/', sent);
    expect(reply.endsWith(`"body":{"data":{"rows":[${expected}]}}}`)).toBe(true);
  });
});
