import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import request from 'supertest';
import { eventually } from '../../../supergraph/__tests__/eventually';
import { scratch } from '../../../supergraph/__tests__/scratch';
import { ALICE, blog, BOB, breaks, passes, SDL, SECRET } from '../__tests__/blog';
import { sha256 } from '../__tests__/fakeRouter';

const STRICTER = SDL.replace('open: Int', 'open: Int @authz(rules: [IsAdmin])');
const OPEN = { query: '{ open }' };
const POST = '{ post { title } }';
const alicesPost = { data: { post: { title: 'T', owner: 'alice' } } };
const running = (sdl: string) => ({ entries: { 'apollo::supergraph_schema_id': sha256(sdl) } });

function fromFile(content: string | Buffer = SDL) {
  const supergraph = join(scratch({ 'supergraph.graphql': content }), 'supergraph.graphql');
  return { supergraph, ...blog({ supergraphSdl: undefined, supergraph }) };
}

describe('the supergraph file', () => {
  const becomesStricter = (host: ReturnType<typeof blog>) =>
    eventually(async () =>
      expect(await host.supergraphRequest(OPEN)).toEqual(breaks(403, 'FORBIDDEN')),
    );

  it('is reloaded after an atomic rename', async () => {
    const host = fromFile();
    expect(await host.supergraphRequest(OPEN)).toEqual(passes());
    writeFileSync(`${host.supergraph}.new`, STRICTER);
    renameSync(`${host.supergraph}.new`, host.supergraph);
    await becomesStricter(host);
  });

  it('is reloaded after the symlink swap of a Kubernetes ConfigMap', async () => {
    const at = (...names: string[]) => join(folder, ...names);
    const folder = scratch();
    const publish = (version: string, sdl: string) => {
      mkdirSync(at(version));
      writeFileSync(at(version, 'supergraph.graphql'), sdl);
      symlinkSync(version, at('..data_tmp'));
      renameSync(at('..data_tmp'), at('..data'));
    };
    publish('..v1', SDL);
    symlinkSync('..data/supergraph.graphql', at('supergraph.graphql'));
    const host = blog({ supergraphSdl: undefined, supergraph: at('supergraph.graphql') });
    publish('..v2', STRICTER);
    await becomesStricter(host);
  });

  it.each([
    ['half written', SDL.slice(0, -20), 'Syntax Error'],
    ['with an unknown rule', SDL.replace('[CanSee]', '[Nope]'), 'Unknown rule "Nope"'],
    ['removed', undefined, 'no such file'],
  ])('leaves the old policy serving when %s, says so, and recovers', async (_, sdl, reason) => {
    const host = fromFile();
    if (sdl) writeFileSync(host.supergraph, sdl);
    else rmSync(host.supergraph);
    await eventually(() =>
      expect(host.logs.at(-1)).toMatchObject({
        level: 50,
        reason: expect.stringContaining(reason),
      }),
    );
    expect(await host.metrics()).toContain('authz_policy_stale 1');
    expect(await host.supergraphRequest({ query: '{ secret }' })).toEqual(breaks(403, 'FORBIDDEN'));
    expect((await request(host.app).get('/ready')).status).toBe(200);

    writeFileSync(host.supergraph, STRICTER);
    await becomesStricter(host);
    expect(await host.metrics()).toContain('authz_policy_stale 0');
  });

  const windows = `\uFEFF${SDL.replaceAll('\n', '\r\n')}`;
  it.each(['utf8', 'utf16le'] as const)('may be %s with a BOM and CRLF', async (encoding) => {
    const { supergraphRequest } = fromFile(Buffer.from(windows, encoding));
    for (const routersCopy of [windows, SDL]) {
      expect(await supergraphRequest(OPEN, {}, running(routersCopy))).toEqual(passes());
      expect(await supergraphRequest({ query: '{ secret }' }, {}, running(routersCopy))).toEqual(
        breaks(403, 'FORBIDDEN'),
      );
    }
  });
});

describe('the schema id', () => {
  it('picks the policy, so that requests in flight finish, among the last five', async () => {
    const host = fromFile();
    const { entries } = await host.begin(POST, ALICE, running(SDL));
    const publish = async (sdl: string) => {
      writeFileSync(host.supergraph, sdl);
      // An unknown id makes the coprocessor look at the file at once.
      expect(await host.supergraphRequest(OPEN, {}, running(sdl))).toEqual(
        breaks(403, 'FORBIDDEN'),
      );
    };
    for (const n of [1, 2, 3, 4]) await publish(`${STRICTER} #${'x'.repeat(n)}`);
    expect(await host.supergraphRequest(OPEN, {}, running(SDL))).toEqual(passes());
    expect((await host.supergraphResponse(entries, alicesPost)).body).toEqual({
      data: { post: { title: 'T' } },
    });

    await publish(STRICTER);
    expect(await host.supergraphResponse(entries, alicesPost)).toEqual(
      breaks(503, 'AUTHZ_SCHEMA_UNKNOWN'),
    );
  });

  it('is refused when unknown, naming both sides of the skew', async () => {
    expect((await blog().begin('{ open }', {}, running(STRICTER))).reply).toEqual(
      breaks(
        503,
        'AUTHZ_SCHEMA_UNKNOWN',
        `skew: the router runs supergraph ${sha256(STRICTER)}, but the coprocessor has ${sha256(SDL)}`,
      ),
    );
  });
});

describe("the router's sdl payload", () => {
  const managed = () => blog({ supergraphSdl: undefined, supergraphFromRouter: true });
  const sending = (sdl: string) => ({ ...running(sdl), sdl });

  it('is ignored without the opt-in', async () => {
    expect(await blog().supergraphRequest(OPEN, {}, sending(STRICTER))).toEqual(
      breaks(503, 'AUTHZ_SCHEMA_UNKNOWN'),
    );
  });

  it('gives any replica the policy, at any stage', async () => {
    expect((await request(managed().app).get('/ready')).status).toBe(200);
    expect(await managed().supergraphRequest(OPEN, {}, sending(STRICTER))).toEqual(
      breaks(403, 'FORBIDDEN'),
    );
    const { entries } = await managed().begin(POST, BOB, sending(SDL));
    expect(await managed().supergraphResponse(entries, alicesPost, { sdl: SDL })).toEqual(
      breaks(403, 'FORBIDDEN'),
    );
  });

  it('is refused if it is missing, does not match its id or has a bad policy', async () => {
    const { supergraphRequest, logs } = managed();
    const broken = sending(SDL.replace('[CanSee]', '[Nope]'));
    expect(await supergraphRequest(OPEN, {}, running(SDL))).toEqual(
      breaks(500, 'AUTHZ_MISCONFIGURED', '"sdl: true"'),
    );
    expect(await supergraphRequest(OPEN, {}, { ...running(STRICTER), sdl: SDL })).toEqual(
      breaks(503, 'AUTHZ_SCHEMA_UNKNOWN', 'skew'),
    );
    for (let turn = 0; turn < 2; turn++) {
      expect(await supergraphRequest(OPEN, {}, broken)).toEqual(
        breaks(503, 'AUTHZ_SCHEMA_UNKNOWN', 'no valid policy'),
      );
    }
    expect(logs.filter(({ reason }) => reason?.includes('"Nope"'))).toHaveLength(1);
  });
});

describe('logs and metrics', () => {
  it('record each denial with no token and no data', async () => {
    const { begin, supergraphResponse, logs, metrics } = blog();
    await begin('query Peek { secret }', BOB);
    const { entries } = await begin(POST, BOB);
    await supergraphResponse(entries, {
      data: { post: { title: 'classified', owner: 'alice' } },
    });
    await begin('query ($id: ID) { account(id: $id) }', BOB, {
      variables: { id: { password: 'classified' } },
    });

    const common = { subject: 'bob', action: 'reject', count: 1, dryRun: false };
    expect(logs.filter(({ msg }) => msg === 'denied')).toMatchObject([
      {
        ...common,
        operation: 'Peek',
        coordinate: 'Query.secret',
        rule: 'IsAdmin',
        stage: 'request',
      },
      { ...common, operation: null, coordinate: 'Post', rule: 'CanSee', stage: 'response' },
    ]);
    expect(JSON.stringify(logs)).not.toMatch(/classified|alice|eyJ/);
    const text = await metrics();
    expect(text).toContain(
      'authz_denials_total{coordinate="Post",rule="CanSee",action="reject",dry_run="false"} 1',
    );
    expect(text).toContain(
      'authz_refusals_total{stage="SupergraphRequest",code="BAD_USER_INPUT"} 1',
    );
    expect(text).toContain('authz_stage_duration_seconds_count{stage="SupergraphRequest"} 3');
    expect(text).toContain('# TYPE authz_stage_duration_seconds histogram');
    expect(text).toContain('_seconds_bucket{le="+Inf",stage="SupergraphRequest"} 3');
  });

  it('raise the alarm while promised checks do not come back', async () => {
    const { begin, supergraphResponse, logs, metrics } = blog({
      responseAlarm: { checks: 3, seconds: 0.01 },
    });
    for (let turn = 0; turn < 4; turn++) {
      await supergraphResponse((await begin(POST, ALICE)).entries, alicesPost);
      await begin('{ open }');
    }
    await sleep(30);
    expect(await metrics()).toContain('authz_response_stage_missing 0');

    const [{ entries }] = await Promise.all([1, 2, 3].map(() => begin(POST, ALICE)));
    await eventually(async () =>
      expect(await metrics()).toContain('authz_response_stage_missing 1'),
    );
    expect(logs.at(-1)).toMatchObject({
      level: 50,
      msg: expect.stringMatching(/LEAKING.*coprocessor\.supergraph\.response/),
    });
    await supergraphResponse(entries, alicesPost);
    expect(await metrics()).toContain('authz_response_stage_missing 0');
  });

  it('keep the plan cache within limits.cacheBytes', async () => {
    const { begin, metrics } = blog({ limits: { cacheBytes: 100_000 } });
    for (let n = 0; n < 30; n++) expect((await begin(`{ a${n}: open }`)).reply).toEqual(passes());
    const bytes = Number(/^authz_plan_cache_bytes (\d+)/m.exec(await metrics())![1]);
    expect(bytes).toBeGreaterThan(50_000);
    expect(bytes).toBeLessThanOrEqual(100_000);
  });
});

describe('limits on an operation', () => {
  const { supergraphRequest } = blog({ limits: { tokens: 100, depth: 5, requestBytes: 1000 } });
  const chain = (length: number) =>
    `{ ...F0 } ${Array.from({ length }, (_, n) => `fragment F${n} on Query { ${n + 1 < length ? `...F${n + 1}` : 'open'} }`).join(' ')}`;

  it.each([
    ['tokens', `{ ${'open '.repeat(98)} }`, `{ ${'open '.repeat(99)} }`],
    ['tokens', `{ open ${'#\n'.repeat(97)} }`, `{ open ${'#\n'.repeat(98)} }`],
    [
      'depth',
      `${'{ ... '.repeat(4)}{ open ${'}'.repeat(5)}`,
      `${'{ ... '.repeat(5)}{ open ${'}'.repeat(6)}`,
    ],
    ['depth', chain(4), chain(5)],
    ['requestBytes', '{ open }'.padEnd(1000), '{ open }'.padEnd(1001)],
  ])('hold at limits.%s', async (limit, within, past) => {
    expect(await supergraphRequest({ query: within })).toEqual(passes());
    expect(await supergraphRequest({ query: past })).toEqual(
      breaks(400, 'AUTHZ_LIMIT_EXCEEDED', `limits.${limit}`),
    );
  });
});

describe('a bad config', () => {
  const HS = { secret: SECRET, algorithms: ['HS256'] };
  const RS = { algorithms: ['RS256'] };
  const STAFF = { ...HS, issuer: 'staff' };
  const LOCAL = 'http://127.0.0.1/';

  it.each<[object, string]>([
    [{ authShema: {} }, 'Unrecognized key: "authShema"'],
    [{ onDeny: 'hide' }, 'onDeny: '],
    [{ limits: { token: 5 } }, 'limits'],
    [{ supergraphSdl: undefined }, "supergraph: Give the supergraph's path"],
    [
      { supergraphSdl: undefined, supergraph: 'nowhere.graphql' },
      'nowhere.graphql: there is no such file',
    ],
    [{ supergraphSdl: `${SDL} type Post { id: ID }` }, 'Post is defined twice'],
    [
      { supergraphSdl: `${SDL} extend type Query { secret: Int }` },
      'Query.secret is defined twice',
    ],
    [{ supergraphSdl: `${SDL} extend type Pots { id: ID }` }, 'Pots is extended, but not defined'],
    [{ supergraphSdl: 'type Query { a: Nope }' }, 'Unknown type: "Nope"'],
    [{ supergraphSdl: 'type Query {' }, 'Not a composed supergraph. supergraph:1:13: Syntax Error'],
    [{ jwt: { ...HS, secret: undefined } }, 'jwt.secret: It is empty'],
    [{ jwt: { ...HS, publicKey: 'x' } }, 'exactly one of secret, publicKey and jwksUri'],
    [{ jwt: { secret: SECRET } }, 'jwt.algorithms: List the accepted ones'],
    [{ jwt: { ...HS, algorithms: ['none'] } }, 'jwt.algorithms.0'],
    [{ jwt: { publicKey: 'x', algorithms: ['HS256'] } }, 'HS256 needs a secret'],
    [{ jwt: { publicKey: 'x', algorithms: ['RS256'] } }, 'jwt.publicKey is not a public key'],
    [{ jwt: { ...HS, secret: '-----BEGIN PUBLIC KEY-----' } }, 'Use publicKey'],
    [{ jwt: 'secret' }, 'jwt: Invalid input'],
    [{ jwt: [] }, 'jwt: List at least one issuer'],
    [{ jwt: [null] }, 'jwt.0: Invalid input'],
    [{ jwt: [HS] }, 'jwt.0.issuer: Each entry of a list needs one'],
    [{ jwt: [STAFF, { ...HS, issuer: ['b', 'staff'] }] }, '"staff" already belongs to jwt.0'],
    [{ jwt: [STAFF, { ...HS, isuer: 'b' }] }, 'jwt.1: Unrecognized key: "isuer"'],
    [{ jwt: [STAFF, { ...RS, issuer: 'b', publicKey: 'x' }] }, 'jwt.1.publicKey is not a public'],
    [{ jwt: [{ ...STAFF, header: 'x-a' }], contextHeaders: ['x-a'] }, 'holds a credential'],
    [{ jwt: { ...RS, issuer: 'staff' } }, 'jwt.issuer: To discover its keys'],
    [{ jwt: { ...RS, issuer: `${LOCAL}?a=1` } }, 'jwt.issuer: To discover its keys'],
    [{ jwt: { ...RS, issuer: [LOCAL, `${LOCAL}b`] } }, 'jwt.issuer: To discover its keys'],
    [{ jwt: { ...RS, issuer: undefined } }, 'jwt.issuer: It is empty'],
    [{ jwt: { ...RS, issuer: LOCAL, jwksUri: undefined } }, 'jwt.jwksUri: It is empty'],
    [{ jwt: { issuer: LOCAL, algorithms: ['HS256'] } }, 'HS256 needs a secret'],
    [{ jwt: { ...RS, issuer: LOCAL, jwksGraceSeconds: 86_401 } }, 'jwt.jwksGraceSeconds: Too big'],
    [{ contextHeaders: ['Cookie'] }, '"Cookie" holds a credential'],
    [{ jwt: { ...HS, header: 'x-token' }, contextHeaders: ['X-Token'] }, 'holds a credential'],
  ])('%j stops start-up', (config, message) => {
    expect(() => blog(config)).toThrow(message);
  });
});
