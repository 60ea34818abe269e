import { sign } from 'jsonwebtoken';
import type { AuthzConfig } from 'supergraph-authz';
import { serveJson } from '../../../supergraph/__tests__/serveJson';
import { ALICE, bearer, blog, BOB, breaks, SECRET } from '../__tests__/blog';
import { hiveCalls } from '../__tests__/hiveCalls';

const forward = { 'X-User-Id': 'sub' };
const FORGED = {
  'x-user-id': ['root', 'two'],
  'X-USER-ID': ['root'],
  x_user_id: ['root'],
  'x.user-id': ['root'],
};
const OTHER = { 'x-user-ids': ['1', '2'] };
const AS_ALICE = { ...ALICE, 'x-user-id': ['alice'] };
const AS_BOB = { ...BOB, 'x-user-id': ['bob'] };

const ROUTERS = {
  apollo(config: Partial<AuthzConfig>) {
    const host = blog({ forward, ...config });
    const send = async (query: string, headers: any) => (await host.begin(query, headers)).reply;
    return { ...host, send, line: '"headers: true" under coprocessor.supergraph.request' };
  },
  hive(config: Partial<AuthzConfig>) {
    const host = blog({ forward, ...config });
    const line = '"headers: true" under coprocessor.stages.graphql.request.include';
    return { ...host, send: hiveCalls(host.call).request, line };
  },
};

describe.each(Object.entries(ROUTERS))('behind %s', (_, start) => {
  it.each(['{ open }', '{ account }', '{ post { title } }'])(
    '%s goes on with our value, or with none, and never with a copy',
    async (query) => {
      const { send } = start({});
      for (const [caller, expected] of [
        [ALICE, AS_ALICE],
        [bearer({}), bearer({})],
        [{}, {}],
      ]) {
        const { control, headers } = await send(query, { ...caller, ...FORGED, ...OTHER });
        expect([control, headers]).toEqual(['continue', { ...expected, ...OTHER }]);
      }
    },
  );

  it('replaces the headers even when it sees no copy, and only if forward names one', async () => {
    expect((await start({}).send('{ open }', {})).headers).toEqual({});
    expect(await start({ forward: {} }).send('{ open }', FORGED)).not.toHaveProperty('headers');
  });

  it("puts none of the request's headers on a rejection", async () => {
    const reply = await start({}).send('{ secret }', BOB);
    expect(reply).toEqual(breaks(403, 'FORBIDDEN'));
    expect(JSON.stringify(reply)).not.toMatch(/bob|Bearer/);
  });

  it('takes a name, a path or a function', async () => {
    const { send } = start({
      contextHeaders: ['x-asked'],
      forward: {
        dotted: 'org.id',
        nested: ['org', 'id'],
        inherited: ['org', 'constructor'],
        none: 'nothing',
        zero: () => 0,
        later: async ({ claims, headers }) => [claims?.sub, headers],
      },
    });
    const caller = bearer({ sub: 'a\r\nb', 'org.id': 'flat', org: { id: 'deep' }, nothing: null });
    const sent = { ...caller, 'x-asked': ['1'] };
    expect((await send('{ open }', sent)).headers).toEqual({
      ...{ ...sent, dotted: ['flat'], nested: ['deep'], zero: ['json:0'] },
      later: ['json:["a\\r\\nb",{"x-asked":"1"}]'],
    });
  });

  it('asks authenticate once, and shows it no copy', async () => {
    const authenticate = jest.fn(() => ({ sub: 'key' }));
    const { headers } = await start({ authenticate }).send('{ account }', { ...FORGED, a: ['1'] });
    expect(headers).toEqual({ a: ['1'], 'x-user-id': ['key'] });
    expect(authenticate.mock.calls).toEqual([[{ a: '1' }]]);
  });

  describe.each([false, true])('with dryRun: %s', (dryRun) => {
    const rounded = sign('{"id":9007199254740993}', SECRET);
    it.each([
      ['throws', () => JSON.parse('{'), 'JSON'],
      ['rejects', () => Promise.reject(new Error('down')), 'down'],
      ['is slow', () => new Promise(() => {}), 'No answer within 20 ms'],
      ['is a rounded number', 'id', 'as a string'],
    ])('fails the request if a source %s', async (_, source, reason) => {
      const { send, logs } = start({ dryRun, ruleTimeoutMs: 20, forward: { 'x-id': source } });
      expect(await send('{ open }', { authorization: [`Bearer ${rounded}`] })).toEqual(
        breaks(500, 'INTERNAL_SERVER_ERROR'),
      );
      expect(logs.at(-1).err.message).toMatch(new RegExp(`^forward.x-id failed: .*${reason}`));
    });

    it('names the line to add if it is sent no headers', async () => {
      const { send, line } = start({ dryRun, jwt: undefined });
      expect(await send('{ open }', null)).toEqual(breaks(500, 'AUTHZ_MISCONFIGURED', line));
    });
  });

  const bad = { authorization: ['Bearer bad'] };
  it.each([
    ['a denied caller', '{ secret }', BOB, AS_BOB],
    ['an undecidable request', '{ nope }', BOB, AS_BOB],
    ['a bad token', '{ secret }', bad, bad],
  ])(
    'a dry run lets %s go without the copy, and logs it once',
    async (_, query, caller, expected) => {
      const { send, logs } = start({ dryRun: true });
      const { control, headers } = await send(query, { ...caller, ...FORGED });
      expect([control, headers]).toEqual(['continue', expected]);
      expect(logs.filter(({ msg }) => ['denied', 'refused'].includes(msg))).toHaveLength(1);
    },
  );
});

test('a GET is resent without the copy', async () => {
  const router = await serveJson(() => ({ data: { post: null } }));
  const { supergraphRequest } = blog({ forward, routerUrl: router.url });
  const headers = { ...ALICE, ...FORGED, ...OTHER };
  const reply = await supergraphRequest({ query: '{ post { title } }' }, headers, {
    method: 'GET',
  });
  expect(reply.control).toEqual({ break: 200 });
  expect(reply.headers).not.toHaveProperty('authorization');
  const names = Object.keys(router.received[0]!.request.headers);
  expect(names.filter((name) => /^(x|auth)/.test(name))).toEqual(['authorization', 'x-user-ids']);
});

describe('Hive Router', () => {
  it('may join only requests that forward the same values', async () => {
    const { send } = ROUTERS.hive({});
    const keyOf = async (caller: object) =>
      (await send('{ open }', caller)).body.extensions['authz::dedupe'];
    const keys = await Promise.all([ALICE, BOB, {}].map(keyOf));
    expect(new Set(keys).size).toBe(3);
    expect(await keyOf(bearer({ sub: 'alice', other: 1 }))).toBe(keys[0]);
  });

  it('is refused a WebSocket operation in a dry run too, since its headers were not seen', async () => {
    const { request, analysis } = hiveCalls(blog({ forward, dryRun: true }).call);
    expect(await analysis({})).toEqual(breaks(400, 'AUTHZ_UNSUPPORTED'));
    expect((await analysis((await request('{ nope }')).context)).control).toBe('continue');
    expect((await hiveCalls(blog({ dryRun: true }).call).analysis({})).control).toBe('continue');
  });
});

test.each([
  [{ 'x user': 'sub' }, 'not a header name'],
  [{ 'x\r\ny': 'sub' }, '"x\\r\\ny" is not a header name'],
  [{ '': 'sub' }, 'not a header name'],
  [{ Authorization: 'sub' }, 'credential'],
  [{ cookie: 'sub' }, 'credential'],
  [{ x_token: 'sub' }, 'credential'],
  [{ Connection: 'sub' }, 'belongs to'],
  [{ content_length: 'sub' }, 'belongs to'],
  [{ traceparent: 'sub' }, 'belongs to'],
  [{ 'x-id': 'sub', X_Id: 'iss' }, 'one header'],
  [{ 'x-asked': 'sub' }, 'contextHeaders'],
  [{ 'x-id': undefined }, 'forward.x-id: Expected'],
  [{ 'x-id': [] }, 'forward.x-id: Expected'],
])('start-up refuses %j', (names: any, message) => {
  const jwt = { secret: SECRET, algorithms: ['HS256'], header: 'X-Token' };
  expect(() => blog({ jwt, contextHeaders: ['X-Asked'], forward: names })).toThrow(message);
});
