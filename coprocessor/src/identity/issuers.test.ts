import { generateKeyPairSync } from 'node:crypto';
import { sign } from 'jsonwebtoken';
import { advance, coprocessorWith } from './__tests__/coprocessorWith';
import { ecPair, fakeIssuer, json, jwkOf, status, tokenOf } from './__tests__/fakeIssuer';
import { expiryOf } from './JwtVerifier';

const now = () => Math.floor(Date.now() / 1000);
const STAFF = { issuer: 'staff', secret: 'one', algorithms: ['HS256'] };
const CUSTOMERS = { issuer: ['shop', 'app'], secret: 'two', algorithms: ['HS512'] };
const staff = (claims = {}) => sign({ sub: 's', iss: 'staff', ...claims }, 'one');
const customer = (claims = {}) =>
  sign({ sub: 'c', iss: 'app', ...claims }, 'two', { algorithm: 'HS512' });

describe('EdDSA', () => {
  const pair = generateKeyPairSync('ed25519');
  const ed448 = generateKeyPairSync('ed448');
  const claims = { iss: 'us', aud: 'api' };
  const signed = (change = {}, alg = 'EdDSA', by = pair) =>
    tokenOf(by, { alg }, { ...claims, ...change });
  const [header, payload, signature] = signed().split('.');

  it.each([
    ['a good token', signed(), 'a'],
    ['an expiry within the tolerance', signed({ exp: now() - 10 }), 'a'],
    ['an expiry beyond it', signed({ exp: now() - 601 }), 401],
    ['a start in the future', signed({ nbf: now() + 3600 }), 401],
    ['another issuer', signed({ iss: 'them' }), 401],
    ['another audience', signed({ aud: 'other' }), 401],
    ['another key', signed({}, 'EdDSA', generateKeyPairSync('ed25519')), 401],
    ['changed claims', `${header}.${signed({ sub: 'b' }).split('.')[1]}.${signature}`, 401],
    ['no signature', `${header}.${payload}.`, 401],
    ['a part too many', `${signed()}.x`, 401],
    ['alg none', signed({}, 'none').replace(/[^.]*$/, ''), 401],
    ['an algorithm that is not listed', signed({}, 'Ed25519'), 401],
  ])('answers %s', async (_, token, expected) => {
    const { who } = coprocessorWith({
      ...{ publicKey: pair.publicKey, algorithms: ['EdDSA'] },
      ...{ issuer: 'us', audience: 'api', clockTolerance: 600 },
    });
    expect(await who(token)).toBe(expected);
  });

  it('takes both curves from a key set, and Ed25519 by its own name', async () => {
    const { url } = await fakeIssuer(json({ keys: [jwkOf(pair, { alg: 'EdDSA' }), jwkOf(ed448)] }));
    const { who } = coprocessorWith({ jwksUri: url, algorithms: ['EdDSA', 'Ed25519'] });
    expect(await who(signed({}, 'EdDSA', ed448))).toBe('a');
    expect(await who(signed({}, 'Ed25519'))).toBe('a');
    expect(await who(signed({}, 'Ed25519', ed448))).toBe(401);
  });

  it('is not verified with a key of another type', async () => {
    const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const { who } = coprocessorWith({ publicKey: rsa.publicKey, algorithms: ['RS256', 'EdDSA'] });
    expect([await who(signed({}, 'RS256', rsa)), await who(signed({}, 'EdDSA', rsa))]).toEqual([
      'a',
      401,
    ]);
  });
});

describe('a list of issuers', () => {
  it("holds each token to its own issuer's key, algorithms and audience", async () => {
    const { who } = coprocessorWith([{ ...STAFF, audience: 'admin' }, CUSTOMERS]);
    expect(await who(staff({ aud: 'admin' }))).toBe('s');
    expect([await who(customer()), await who(customer({ iss: 'shop' }))]).toEqual(['c', 'c']);
    expect(await who({})).toBe('anonymous');
    for (const bad of [
      staff(),
      sign({ iss: 'staff', aud: 'admin' }, 'two'),
      sign({ iss: 'app' }, 'two'),
      customer({ iss: 'other' }),
      customer({ iss: undefined }),
    ]) {
      expect(await who(bad)).toBe(401);
    }
  });

  it("takes a token only from its issuer's header or cookie, also once it is known", async () => {
    const { who } = coprocessorWith([
      { ...STAFF, header: 'x-staff' },
      { ...CUSTOMERS, cookie: 'jwt' },
    ]);
    const token = staff();
    expect(await who({ 'x-staff': [token], cookie: [`jwt=${customer()}`] })).toBe('s');
    expect(await who({ cookie: [`jwt=${customer()}`] })).toBe('c');
    expect([await who(token), await who({ cookie: [`jwt=${token}`] })]).toEqual([401, 401]);
  });

  it('serves one issuer while another is down', async () => {
    const { url } = await fakeIssuer(status(500));
    const { who } = coprocessorWith([STAFF, { issuer: url, algorithms: ['ES256'] }]);
    expect([await who(tokenOf(ecPair(), {}, { iss: url })), await who(staff())]).toEqual([
      503,
      's',
    ]);
  });

  it("ends a token by its own issuer's clock tolerance", async () => {
    const jwt = [STAFF, { ...CUSTOMERS, clockTolerance: 100 }];
    expect(['staff', 'app'].map((iss) => expiryOf({ iss, exp: 1 }, jwt))).toEqual([1000, 101_000]);
    const { who } = coprocessorWith(jwt);
    const tokens = [staff({ exp: now() + 60 }), customer({ exp: now() + 60 })] as const;
    expect([await who(tokens[0]), await who(tokens[1])]).toEqual(['s', 'c']);
    advance(61);
    expect([await who(tokens[0]), await who(tokens[1])]).toEqual([401, 'c']);
  });
});

describe('jwt beside authenticate', () => {
  it.each([
    ['a token', { authorization: [`Bearer ${staff()}`], 'x-key': ['good'] }, 's', 0],
    ['a bad token', { authorization: ['Bearer bad'], 'x-key': ['good'] }, 401, 0],
    ['a bad cookie', { cookie: ['jwt=bad'], 'x-key': ['good'] }, 401, 0],
    ['a key', { 'x-key': ['good'] }, 'key', 1],
    ['a bad key', { 'x-key': ['bad'] }, 401, 1],
    ['a key in another scheme', { authorization: ['ApiKey good'] }, 'key', 1],
    ['nothing', {}, 'anonymous', 1],
  ])('answers %s', async (_, headers, expected, asked) => {
    const authenticate = jest.fn((sent: any) => {
      const key = sent['x-key'] ?? sent.authorization?.replace('ApiKey ', '');
      return key && key === 'good' ? { sub: 'key' } : key && false;
    });
    const { who } = coprocessorWith({ ...STAFF, cookie: 'jwt' }, { authenticate });
    expect([await who(headers), authenticate.mock.calls.length]).toEqual([expected, asked]);
  });
});

describe('a cookie beside an authorization header', () => {
  it.each([
    ['Basic dTpw', staff(), 's'],
    ['Basic dTpw', 'bad', 401],
    ['Basic dTpw', '', 401],
    ['Bearer bad', staff(), 401],
  ])('answers %s (case %#)', async (authorization, token, expected) => {
    const { who } = coprocessorWith({ ...STAFF, cookie: 'jwt' });
    expect(await who({ authorization: [authorization], cookie: [`jwt=${token}`] })).toBe(expected);
  });
});
