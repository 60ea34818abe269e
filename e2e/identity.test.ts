import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { supergraphOf } from '../coprocessor/src/__tests__/supergraphOf';
import {
  drop,
  ecPair,
  fakeIssuer,
  json,
  jwkOf,
  stall,
  tokenOf,
  type KeyPair,
} from '../coprocessor/src/identity/__tests__/fakeIssuer';
import { eventually } from '../supergraph/__tests__/eventually';
import { freePorts } from '../supergraph/__tests__/freePorts';
import { scratch } from '../supergraph/__tests__/scratch';
import { CLI, launch, ROOT } from './__tests__/launch';

const SDL = supergraphOf('type Query { secret: Int @authz(rules: [CanRead]) }');
/** A call waits 1.5 s for keys. The rest is for a machine that is busy with other tests. */
const STAGE_TIMEOUT_MS = 4000;

/** Runs a command in a project whose `jwt` is the given source text. */
function command(jwt: string, ...args: string[]) {
  const config = `
    const { hasScope } = require(${JSON.stringify(ROOT)});
    module.exports = { supergraph: 's.graphql', rules: { CanRead: hasScope('read') }, jwt: ${jwt} };`;
  const cwd = scratch({ 's.graphql': SDL, 'authz.config.cjs': config });
  return launch(process.execPath, [CLI, ...args], { cwd });
}

async function serve(jwt: object) {
  const { printed } = command(JSON.stringify(jwt), 'serve', '--port', '0');
  const url = /"url":"([^"]+)"/.exec(await printed('"msg":"listening"'))![1]!;
  await eventually(async () => expect((await fetch(`${url}/ready`)).status).toBe(200));
  /** Gives the status that the client would get, or "late" where the router would give up. */
  const ask = async (token: string): Promise<number | 'late'> => {
    const body = JSON.stringify({
      ...{ version: 1, stage: 'SupergraphRequest', control: 'continue', id: 'id', method: 'POST' },
      headers: { authorization: [`Bearer ${token}`] },
      body: { query: '{ secret }' },
      context: { entries: {} },
    });
    const signal = AbortSignal.timeout(STAGE_TIMEOUT_MS);
    try {
      const reply: any = await (await fetch(url, { method: 'POST', body, signal })).json();
      return reply.control === 'continue' ? 200 : reply.control.break;
    } catch (error) {
      if (signal.aborted) return 'late';
      throw error;
    }
  };
  return { ask, printed };
}

test("follows a real OpenID provider's key rotation, given only its URL", async () => {
  const privateJwk = ({ privateKey }: KeyPair, kid: string, alg: string) => ({
    ...privateKey.export({ format: 'jwk' }),
    ...{ kid, alg },
  });
  const first = privateJwk(generateKeyPairSync('rsa', { modulusLength: 2048 }), 'first', 'RS256');
  const second = privateJwk(generateKeyPairSync('ed25519'), 'second', 'EdDSA');
  const third = privateJwk(ecPair(), 'third', 'ES256');
  const [port] = await freePorts(1);
  const issuer = `http://127.0.0.1:${port}`;

  let provider: ReturnType<typeof launch> | undefined;
  const restartWith = async (...keys: object[]) => {
    provider?.child.kill();
    await provider?.exited;
    const script = join(__dirname, '__tests__/openIdProvider.mjs');
    provider = launch(process.execPath, [script, String(port), JSON.stringify(keys)]);
    await provider.printed('provider listening');
  };
  const signIn = async (fields = {}): Promise<string> => {
    const grant = { grant_type: 'client_credentials', scope: 'read', resource: 'urn:api' };
    const response = await fetch(`${issuer}/token`, {
      method: 'POST',
      headers: { authorization: `Basic ${btoa('app:secret')}`, connection: 'close' },
      body: new URLSearchParams({ ...grant, ...fields }),
    });
    expect(response.status).toBe(200);
    return ((await response.json()) as any).access_token;
  };

  await restartWith(first);
  const algorithms = ['RS256', 'EdDSA', 'ES256'];
  const { ask } = await serve({ issuer, audience: 'urn:api', algorithms });
  const old = await signIn();
  expect(await ask(old)).toBe(200);
  expect(await ask(await signIn({ resource: 'urn:other' }))).toBe(401);
  expect(await ask(await signIn({ scope: '' }))).toBe(403);

  await restartWith(second, first);
  const newer = await signIn();
  expect([await ask(newer), await ask(old)]).toEqual([200, 200]);

  await restartWith(third, second);
  expect([await ask(await signIn()), await ask(newer), await ask(old)]).toEqual([200, 200, 401]);
});

test('under load, outlasts an issuer that stalls, drops and returns', async () => {
  const [real, forger] = [ecPair(), ecPair()];
  const healthy = json({ keys: [jwkOf(real, { kid: 'k' })] });
  const issuer = await fakeIssuer(healthy);
  const { ask, printed } = await serve({
    jwksUri: issuer.url,
    algorithms: ['ES256'],
    jwksCacheSeconds: 1.5,
  });
  const scope = 'read';
  const good = () => tokenOf(real, { kid: 'k' }, { scope });
  const remembered = good();
  const kinds: Array<['good' | 'bad', (turn: number) => string]> = [
    ['good', good],
    ['good', () => remembered],
    ['bad', () => tokenOf(forger, { kid: 'k' }, { scope })],
    ['bad', (turn) => tokenOf(forger, { kid: `made-up-${turn}` }, { scope })],
    ['bad', () => tokenOf(forger, {}, { scope })],
    ['bad', () => tokenOf(real, { kid: 'k' }, { scope, exp: 1 })],
  ];

  // Calls start at a fixed rate, whether or not earlier ones have ended.
  const outcomes = { good: new Set(), bad: new Set() };
  const calls: Array<Promise<unknown>> = [];
  let isOver = false;
  const load = (async () => {
    for (let turn = 0; turn < 6000 && !isOver; turn++) {
      const [kind, token] = kinds[turn % kinds.length]!;
      const outcome = ask(token(turn)).catch(String);
      calls.push(outcome.then((status) => outcomes[kind].add(status)));
      await sleep(4);
    }
  })();
  const becomes = async (status: number) => {
    const end = performance.now() + 6000;
    let last;
    while ((last = await ask(remembered)) !== status && performance.now() < end) await sleep(50);
    expect(last).toBe(status);
  };

  try {
    for (const fault of [stall, drop]) {
      await becomes(200);
      issuer.answer = fault;
      await becomes(503);
      // The worst moment to return is just after a retry has met the fault.
      await once(issuer.server, 'request', { signal: AbortSignal.timeout(5000) });
      issuer.answer = healthy;
      const returned = performance.now();
      await becomes(200);
      expect(performance.now() - returned).toBeLessThan(5000);
    }
  } finally {
    isOver = true;
    await load;
    await Promise.all(calls);
  }
  expect(calls.length).toBeGreaterThan(300);
  expect(outcomes).toEqual({ good: new Set([200, 503]), bad: new Set([401, 503]) });
  expect(issuer.requests.length).toBeLessThan(30);
  const log = await printed('"fault":"network"');
  expect(log).toContain('"fault":"timeout"');
  expect(log).not.toContain('eyJ');
});

test('review commands call no issuer, and need none of the variables', async () => {
  const { url, requests } = await fakeIssuer(stall);
  const set = `[
    { issuer: '${url}', algorithms: ['RS256'] },
    { issuer: 'b', jwksUri: '${url}', algorithms: ['RS256'] }]`;
  const unset = `[
    { issuer: process.env.UNSET, algorithms: ['RS256'] },
    { issuer: process.env.UNSET, secret: process.env.UNSET, algorithms: ['HS256'] }]`;
  const [check, audit, lacking] = await Promise.all([
    command(set, 'check').exited,
    command(set, 'audit').exited,
    command(unset, 'check', '--json').exited,
  ]);
  expect([check.code, audit.code, lacking.code, requests]).toEqual([0, 0, 0, []]);
  expect(JSON.parse(lacking.stdout).notes.slice(0, 3)).toEqual(
    ['jwt.0.issuer', 'jwt.1.secret', 'jwt.1.issuer'].map((key) =>
      expect.stringContaining(`${key} is not set here`),
    ),
  );
});
