import { setTimeout as sleep } from 'node:timers/promises';
import request from 'supertest';
import type { JwtConfig } from 'supergraph-authz';
import { eventually } from '../../../../supergraph/__tests__/eventually';
import { Service } from '../../server/Service';
import { advance, coprocessorWith } from '../__tests__/coprocessorWith';
import { ecPair, fakeIssuer, json, jwkOf, stall, status, tokenOf } from '../__tests__/fakeIssuer';

const [one, two] = [ecPair(), ecPair()];
const ONE = json({ keys: [jwkOf(one, { kid: 'one' })] });
const TWO = json({ keys: [jwkOf(two, { kid: 'two' })] });
const [OLD, NEW] = [tokenOf(one, { kid: 'one' }), tokenOf(two, { kid: 'two' })];
const algorithms = ['ES256'];

async function setUp(options: Partial<JwtConfig> = {}, answer = ONE) {
  const issuer = await fakeIssuer(answer);
  const host = coprocessorWith({ jwksUri: issuer.url, algorithms, ...options });
  const ready = async () => (await request(host.app).get('/ready')).status;
  return { ...host, issuer, ready };
}

it('fetches nothing when a service is only constructed', async () => {
  const { url, requests } = await fakeIssuer(ONE);
  const jwt = [
    { issuer: url, algorithms },
    { issuer: 'b', jwksUri: url, algorithms },
  ];
  const service = new Service({ supergraphFromRouter: true, rules: {}, jwt, logLevel: 'silent' });
  await sleep(100);
  expect(requests).toEqual([]);
  service.start();
  await eventually(() => expect(requests).toHaveLength(2), 40);
  service.close();
});

it('uses an endpoint that takes 1.7 s, by a fetch that outlives the call', async () => {
  const { who, ready, issuer } = await setUp({}, (...call) => {
    void Promise.all([early, sleep(1700)]).then(() => ONE(...call));
  });
  const early: Promise<unknown> = Promise.all([ready(), who(OLD), who({})]);
  expect(await early).toEqual([503, 503, 'anonymous']);
  await eventually(async () => expect(await ready()).toBe(200), 40);
  expect([await who(OLD), issuer.requests.length]).toEqual(['a', 1]);
});

it('sets the renewal ahead of expiry', async () => {
  const timers = jest.spyOn(globalThis, 'setTimeout');
  const { who } = await setUp({ jwksCacheSeconds: 1000 });
  expect(await who(OLD)).toBe('a');
  const longest = Math.max(...timers.mock.calls.map(([, ms = 0]) => ms));
  expect(longest).toBeGreaterThan(500_000);
  expect(longest).toBeLessThan(1_000_000);
});

it('renews with no call to prompt it, until it is closed', async () => {
  const { who, issuer, logs, app } = await setUp({ jwksCacheSeconds: 1.4 });
  expect(await who(OLD)).toBe('a');
  issuer.answer = TWO;
  await eventually(() => expect(logs.at(-1)).toMatchObject({ kids: ['two'] }), 60);
  app.close();
  await sleep(1300);
  expect(issuer.requests).toHaveLength(2);
});

it('forgets a verified token as soon as its key is seen to be withdrawn', async () => {
  const { who, issuer } = await setUp();
  expect(await who(OLD)).toBe('a');
  issuer.answer = TWO;
  expect([await who(NEW), await who(OLD)]).toEqual(['a', 401]);
});

it('fetches nothing for a token whose algorithm is not accepted', async () => {
  const { who, issuer } = await setUp();
  expect([await who(OLD), await who(tokenOf(two, { kid: 'x', alg: 'RS256' }))]).toEqual(['a', 401]);
  expect(issuer.requests).toHaveLength(1);
});

it('backs off during an outage, reports it, and is back soon after the issuer', async () => {
  const { who, issuer, ready, failures, metrics, logs } = await setUp(
    { jwksRequestsPerMinute: 2 },
    status(500),
  );
  const label = `issuer="${issuer.url}/"`;
  const end = Date.now() + 1000;
  while (Date.now() < end) expect(await who(OLD)).toBe(503);
  expect(issuer.requests.length).toBeLessThanOrEqual(4);
  expect(await ready()).toBe(200);
  expect(failures()).toMatchObject([{ level: 50, fault: 'status', usableSeconds: 0 }]);
  expect(await metrics()).toContain(`authz_key_set_failing{${label}} 1`);
  expect(await metrics()).toContain(`authz_key_set_fetches_total{${label},result="status"}`);

  issuer.answer = ONE;
  await eventually(() => expect(logs.at(-1)).toMatchObject({ msg: 'key set loaded' }), 60);
  expect(await who(OLD)).toBe('a');
  expect(await metrics()).toContain(`authz_key_set_failing{${label}} 0`);
  expect(await metrics()).toContain(`authz_key_set_fetches_total{${label},result="ok"} 1`);
});

it('goes on when the log destination throws', async () => {
  const { url } = await fakeIssuer(ONE);
  const write = (line: string) => {
    if (line.includes('key set')) throw new Error('disk full');
  };
  const { who } = coprocessorWith({ jwksUri: url, algorithms }, { logDestination: { write } });
  expect(await who(OLD)).toBe('a');
});

describe('when the keys last seen run out and the issuer is down', () => {
  async function outage(options: Partial<JwtConfig>, answer = status(500)) {
    const host = await setUp({ jwksCacheSeconds: 100, ...options });
    expect(await host.who(OLD)).toBe('a');
    host.issuer.answer = answer;
    advance(101);
    return host;
  }

  it('refuses their tokens by default', async () => {
    expect(await (await outage({})).who(OLD)).toBe(503);
  });

  it('uses them for jwksGraceSeconds and no longer', async () => {
    const { who, failures } = await outage({ jwksGraceSeconds: 50 });
    expect([await who(OLD), await who(tokenOf(one, { kid: 'one' }))]).toEqual(['a', 'a']);
    expect(await who(tokenOf(two, { kid: 'one' }))).toBe(401);
    expect(await who(tokenOf(one, { kid: 'one' }, { exp: 1 }))).toBe(401);
    expect(await who(NEW)).toBe(503);
    advance(50);
    expect(await who(OLD)).toBe(503);
    expect(failures()).toMatchObject([
      { level: 40, usableSeconds: 49 },
      { level: 50, usableSeconds: 0 },
    ]);
  });

  it('uses them while the fetch stalls', async () => {
    expect(await (await outage({ jwksGraceSeconds: 50 }, stall)).who(OLD)).toBe('a');
  });

  it.each([
    ['other keys', TWO, 401],
    ['no keys', json({ keys: [] }), 503],
  ])('gives no grace once the issuer answers with %s', async (_, answer, expected) => {
    expect(await (await outage({ jwksGraceSeconds: 50 }, answer)).who(OLD)).toBe(expected);
  });
});
