import type { AuthzConfig } from 'supergraph-authz';
import { bearer, blog, SECRET } from '../blog';

const exp = Math.floor(Date.now() / 1000) + 3600;
afterEach(() => jest.restoreAllMocks());

/** The HTTP status of the call for an event, so many seconds after `exp`. All but 200 close it. */
async function subscribe(config: Partial<AuthzConfig>, claims: object, query: string, data = {}) {
  const { begin, postText } = blog(config);
  const { entries } = config.routerClaims
    ? await begin(query, {}, { entries: { 'apollo::authentication::jwt_claims': claims } })
    : await begin(query, bearer(claims));
  return async (seconds: number) => {
    // The router's condition leaves the call out.
    if (entries['authz::response'] === 'skip') return 200;
    jest.spyOn(Date, 'now').mockReturnValue((exp + seconds) * 1000);
    const body = { data, hasNext: true };
    const payload = { version: 1, stage: 'SupergraphResponse', context: { entries }, body };
    return (await postText(JSON.stringify(payload))).status;
  };
}

const TICKS = 'subscription { ticks }';

it.each<[string, Partial<AuthzConfig>, object, string, object?]>([
  ['a pre-exec rule', {}, { role: 'admin', exp }, 'subscription { audit }', { audit: 1 }],
  [
    'a masked event',
    { onDeny: 'mask' },
    { sub: 'bob', exp },
    'subscription { posted { title } }',
    { posted: { title: 'T', owner: 'alice' } },
  ],
  ['an exp with a fraction', {}, { exp: exp - 0.5 }, TICKS],
  ['claims that the router verified', { jwt: undefined, routerClaims: true }, { exp }, TICKS],
  ['claims from authenticate', { jwt: undefined, authenticate: () => ({ exp }) }, {}, TICKS],
])('a subscription with %s is closed when its token expires', async (_, ...given) => {
  const statusAt = await subscribe(...given);
  expect([await statusAt(-1), await statusAt(0)]).toEqual([200, 401]);
});

it('clockTolerance puts that off', async () => {
  const jwt = { secret: SECRET, algorithms: ['HS256'], clockTolerance: 60 };
  const statusAt = await subscribe({ jwt }, { exp }, TICKS);
  expect([await statusAt(59), await statusAt(60)]).toEqual([200, 401]);
});

it.each<[string, Partial<AuthzConfig>, object, string, object?]>([
  ['a token with no exp', {}, { sub: 'a' }, TICKS],
  ['a dry run', { dryRun: true }, { exp }, TICKS],
  ['a query', {}, { sub: 'a', exp }, '{ post { title } }', { post: { title: 'T', owner: 'a' } }],
])('%s is not cut off', async (_, ...given) => {
  expect(await (await subscribe(...given))(1)).toBe(200);
});
