import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { sign } from 'jsonwebtoken';
import { preExecRule, UnauthenticatedError, type AuthzConfig } from 'supergraph-authz';
import { ALICE, bearer, blog, SECRET } from '../__tests__/blog';

const HS = { secret: SECRET, algorithms: ['HS256'] };
const token = (claims: object, key: any = SECRET, options = {}) =>
  sign(claims, key, { noTimestamp: true, ...options });
const withToken = (value: string) => ({ authorization: [`Bearer ${value}`] });
const keyPair = () => generateKeyPairSync('ec', { namedCurve: 'P-256' });
const now = () => Math.floor(Date.now() / 1000);
const advance = (seconds: number) => {
  const later = Date.now() + seconds * 1000;
  jest.spyOn(Date, 'now').mockReturnValue(later);
};
afterEach(() => jest.restoreAllMocks());

/** Gives who a rule saw: a subject, "anonymous", or the status of the refusal. */
function identifier(config: Partial<AuthzConfig>) {
  const { supergraphRequest, seen, logs } = blog(config);
  const who = async (headers: object, entries = {}) => {
    const { control } = await supergraphRequest({ query: '{ account }' }, headers, { entries });
    return control.break ?? seen.at(-1).context.user?.sub ?? 'anonymous';
  };
  return Object.assign(who, { logs });
}

describe('a JWT', () => {
  const who = identifier({ jwt: HS });
  const good = token({ sub: 'a' });

  it.each([
    ['no header', {}, 'anonymous'],
    ['an empty header', { authorization: [''] }, 'anonymous'],
    ['Bearer', withToken(good), 'a'],
    ['bEARER', { Authorization: [`bEARER  ${good}`] }, 'a'],
    ['another scheme', { authorization: [`Basic ${good}`] }, 401],
    ['no token after Bearer', { authorization: ['Bearer '] }, 401],
    ['two headers', { authorization: [`Bearer ${good}`, `Bearer ${good}`] }, 401],
    ['garbage', withToken('a.b.c'), 401],
    ['another secret', withToken(token({ sub: 'a' }, 'other')), 401],
    ['another algorithm', withToken(token({ sub: 'a' }, SECRET, { algorithm: 'HS512' })), 401],
    ['no signature', withToken(token({ sub: 'a' }, null, { algorithm: 'none' })), 401],
    ['claims that are not an object', withToken(sign('text', SECRET)), 401],
    ['an expiry in the past', bearer({ sub: 'a', exp: now() - 1 }), 401],
    ['a start in the future', bearer({ sub: 'a', nbf: now() + 3600 }), 401],
  ])('with %s', async (_, headers, expected) => {
    expect(await who(headers)).toBe(expected);
  });

  it('is refused when bad even if no rule would run, and is kept out of the log', async () => {
    const { supergraphRequest, logs } = blog();
    const bad = token({ sub: 'a' }, 'other');
    const { body } = await supergraphRequest({ query: '{ open }' }, withToken(bad));
    expect(body.errors).toEqual([
      { message: 'The token is not valid.', extensions: { code: 'UNAUTHENTICATED' } },
    ]);
    expect(logs.at(-1)).toMatchObject({ code: 'UNAUTHENTICATED', reason: 'invalid signature' });
    expect(JSON.stringify(logs)).not.toContain(bad.split('.')[1]);
  });

  it('is remembered only until it expires', async () => {
    const headers = bearer({ sub: 'a', exp: now() + 600 });
    expect([await who(headers), await who(headers)]).toEqual(['a', 'a']);
    advance(601);
    expect(await who(headers)).toBe(401);
  });

  it("gives each request claims that another's rule cannot have changed", async () => {
    const Spy = preExecRule()(({ user }) => (user.visits = (user.visits ?? 0) + 1) === 1);
    const { supergraphRequest } = blog({ rules: { Spy } });
    for (let turn = 0; turn < 3; turn++) {
      expect((await supergraphRequest({ query: '{ account }' }, ALICE)).control).toBe('continue');
    }
  });

  it('is held to issuer, audience and clock tolerance', async () => {
    const strict = identifier({
      jwt: { ...HS, issuer: 'us', audience: ['api'], clockTolerance: 600 },
    });
    const claims = { sub: 'a', iss: 'us', aud: 'api' };
    expect(await strict(bearer({ ...claims, exp: now() - 10 }))).toBe('a');
    for (const change of [
      { exp: now() - 601 },
      { iss: 'them' },
      { aud: 'other' },
      { aud: undefined },
    ]) {
      expect(await strict(bearer({ ...claims, ...change }))).toBe(401);
    }
  });

  it('can come in another header or in a cookie', async () => {
    const elsewhere = identifier({ jwt: { ...HS, header: 'X-Token', cookie: 'jwt' } });
    expect(await elsewhere({ 'x-token': [good] })).toBe('a');
    expect(await elsewhere({ cookie: ['a=1', `b=2; jwt=${good}`] })).toBe('a');
    expect(await elsewhere({ cookie: ['jwt=bad'] })).toBe(401);
    expect(await elsewhere({ ...withToken(good), cookie: ['a=1'] })).toBe('anonymous');
  });

  it('is verified by a public key, which cannot serve as a secret', async () => {
    const { publicKey, privateKey } = keyPair();
    const pem = publicKey.export({ type: 'spki', format: 'pem' });
    const byKey = identifier({ jwt: { publicKey: pem, algorithms: ['ES256'] } });
    expect(await byKey(withToken(token({ sub: 'a' }, privateKey, { algorithm: 'ES256' })))).toBe(
      'a',
    );
    expect(await byKey(withToken(token({ sub: 'a' }, pem)))).toBe(401);
  });
});

describe('jwksUri', () => {
  const pairs: any = { one: keyPair(), two: keyPair() };
  const signedBy = (kid: string, pair = kid, claims = {}) =>
    withToken(
      token({ sub: kid, ...claims }, pairs[pair].privateKey, { algorithm: 'ES256', keyid: kid }),
    );
  let published: string[];
  let fetches: number;
  let who: ReturnType<typeof identifier>;
  const server = createServer((_, response) => {
    fetches++;
    const keys = published.map((kid) => ({
      ...pairs[kid].publicKey.export({ format: 'jwk' }),
      kid,
    }));
    response.end(JSON.stringify({ keys }));
  });
  beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
  afterAll(() => void server.close().closeAllConnections());
  beforeEach(() => {
    [published, fetches] = [['one'], 0];
    const jwksUri = `http://127.0.0.1:${(server.address() as any).port}/keys`;
    who = identifier({
      jwt: { jwksUri, algorithms: ['ES256'], jwksRequestsPerMinute: 3, jwksCacheSeconds: 30 },
    });
  });

  it('fetches the keys once for many tokens', async () => {
    const callers = [1, 2, 3, 4].map((n) => who(signedBy('one', 'one', { n })));
    expect(await Promise.all(callers)).toEqual(Array(4).fill('one'));
    expect(await who(signedBy('one', 'two'))).toBe(401);
    expect(await who(withToken('garbage'))).toBe(401);
    expect(fetches).toBe(1);
  });

  it('follows a rotation, and drops a withdrawn key when the cache runs out', async () => {
    const old = signedBy('one');
    expect(await who(old)).toBe('one');
    published = ['two'];
    expect(await who(signedBy('two'))).toBe('two');
    advance(31);
    expect([await who(old), await who(signedBy('two'))]).toEqual([401, 'two']);
  });

  it('limits refetches for unknown key ids, and that never starves real keys', async () => {
    for (let n = 0; n < 10; n++) expect(await who(signedBy(`made-up-${n}`, 'two'))).toBe(401);
    expect(fetches).toBe(3);
    advance(31);
    expect([await who(signedBy('one')), fetches]).toEqual(['one', 4]);
  });
});

describe('claims that the router verified', () => {
  const verified = { 'apollo::authentication::jwt_claims': { sub: 'router' } };
  const failed = { 'apollo::authentication::jwt_status': { Failure: { type: 'header' } } };

  it('are taken only when the config says so', async () => {
    const trusting = identifier({ jwt: undefined, routerClaims: true });
    expect([await trusting({}, verified), await trusting({}), await trusting({}, failed)]).toEqual([
      'router',
      'anonymous',
      401,
    ]);
    expect(await identifier({})({}, verified)).toBe('anonymous');
  });
});

describe('authenticate', () => {
  const answers: any = {
    good: () => ({ sub: 'opaque' }),
    none: () => undefined,
    bad: () => false,
    revoked: () => Promise.reject(new UnauthenticatedError('Revoked.')),
    crash: () => Promise.reject(new Error('no database')),
    nonsense: () => 'yes',
    caught: () => Promise.reject(new Error('no database')).catch((error) => error),
    returnedRefusal: () => new UnauthenticatedError('Revoked.'),
    response: () => new Response('', { status: 401 }),
    map: () => new Map([['sub', 'a']]),
    date: () => new Date(),
    instance: () =>
      new (class User {
        sub = 'own';
      })(),
    hang: () => new Promise(() => {}),
  };
  const who = identifier({
    jwt: undefined,
    ruleTimeoutMs: 50,
    authenticate: (headers) => answers[headers['x-key']!](),
  });

  it.each(
    Object.entries({
      good: 'opaque',
      none: 'anonymous',
      bad: 401,
      revoked: 401,
      crash: 500,
      nonsense: 500,
      caught: 500,
      returnedRefusal: 401,
      response: 500,
      map: 500,
      date: 500,
      instance: 'own',
      hang: 500,
    }),
  )('that answers %s gives %s', async (key, expected) =>
    expect(await who({ 'X-Key': [key] })).toBe(expected),
  );
});
