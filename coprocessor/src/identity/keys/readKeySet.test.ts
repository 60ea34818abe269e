import { generateKeyPairSync } from 'node:crypto';
import { certificate } from '../__tests__/certificate';
import { coprocessorWith } from '../__tests__/coprocessorWith';
import { ecPair, fakeIssuer, json, jwkOf, tokenOf } from '../__tests__/fakeIssuer';

const [one, two, stranger] = [ecPair(), ecPair(), ecPair()];
const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 });
const tiny = generateKeyPairSync('rsa', { modulusLength: 512 });
const certified = certificate();
const kid = 'k';

async function serving(keys: unknown[]) {
  const issuer = await fakeIssuer(json({ keys }));
  return { issuer, ...coprocessorWith({ jwksUri: issuer.url, algorithms: ['ES256', 'RS256'] }) };
}

it.each<[string, unknown[], object]>([
  ['no kid on either side', [jwkOf(two), jwkOf(one)], {}],
  ['no kid in the token', [jwkOf(two, { kid: 'j' }), jwkOf(one, { kid })], {}],
  ['no kid in the set', [jwkOf(two), jwkOf(one)], { kid }],
  ['one kid for two types', [jwkOf(rsa, { kid }), jwkOf(one, { kid })], { kid }],
  ['one kid for two keys', [jwkOf(two, { kid }), jwkOf(one, { kid })], { kid }],
  [
    'one kid for two uses',
    [jwkOf(stranger, { kid, use: 'enc' }), jwkOf(one, { kid, use: 'sig' })],
    { kid },
  ],
  [
    'one kid for two algorithms',
    [jwkOf(stranger, { kid, alg: 'ECDH-ES' }), jwkOf(one, { kid, alg: 'ES256' })],
    { kid },
  ],
  ['key_ops', [jwkOf(one, { kid, key_ops: ['verify'] })], { kid }],
  ['null members', [jwkOf(one, { kid, use: null, alg: null, key_ops: null, d: null })], { kid }],
  ['x5c beside the key', [jwkOf(one, { kid, x5c: ['unread'], x5t: 'x' })], { kid }],
  [
    'unknown and broken keys',
    [
      ...[null, 7, [], {}, { kid, kty: 'AKP', pub: 'x' }, { kid, kty: 'oct', k: 'eA' }],
      ...[jwkOf(two, { kid, x: 'AA' }), { kid, kty: 'RSA', n: 5 }, { kid, x5c: ['no'] }],
      jwkOf(one, { kid }),
    ],
    { kid },
  ],
])('a set with %s verifies its own tokens and no others', async (_, keys, header) => {
  const { who } = await serving(keys);
  expect([await who(tokenOf(one, header)), await who(tokenOf(stranger, header))]).toEqual([
    'a',
    401,
  ]);
});

it('takes a key that comes only as a certificate', async () => {
  const { who } = await serving([{ kty: 'EC', kid, x5c: certified.x5c }]);
  expect([await who(tokenOf(certified, { kid })), await who(tokenOf(one, { kid }))]).toEqual([
    'a',
    401,
  ]);
});

it.each([
  ['is for encryption', one, { use: 'enc' }, 'ES256'],
  ['may not verify', one, { key_ops: ['encrypt'] }, 'ES256'],
  ['is for another algorithm', rsa, { alg: 'PS256' }, 'RS256'],
  ['has its private part published', one, one.privateKey.export({ format: 'jwk' }), 'ES256'],
  ['has another kid', one, { kid: 'other' }, 'ES256'],
  ['is too short', tiny, {}, 'RS256'],
])('does not use a key that %s', async (_, pair, fields, alg) => {
  const { who } = await serving([jwkOf(pair, { kid, ...fields }), jwkOf(two, { kid: 'two' })]);
  expect(await who(tokenOf(pair, { kid, alg }))).toBe(401);
  expect(await who(tokenOf(two, { kid: 'two' }))).toBe('a');
});

it('follows a rotation of keys that have no kid', async () => {
  const { who, issuer } = await serving([jwkOf(one)]);
  expect(await who(tokenOf(one, {}))).toBe('a');
  issuer.answer = json({ keys: [jwkOf(two)] });
  expect(await who(tokenOf(two, {}))).toBe('a');
});

it('tries no more than 16 keys for one token', async () => {
  const { who } = await serving([...Array(15).fill(jwkOf(stranger)), jwkOf(one), jwkOf(two)]);
  expect([await who(tokenOf(one, {})), await who(tokenOf(two, {}))]).toEqual(['a', 401]);
});
