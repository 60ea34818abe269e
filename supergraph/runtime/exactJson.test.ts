import fc from 'fast-check';
import { parseJson, stringifyJson } from './exactJson';

test.each([
  '[9007199254740993,-123456789012345678901234567890]',
  '{"__proto__":9007199254740993,"a\\"9007199254740993":"\\\\","b":"9007199254740993"}',
  '[100000000000000000000,0.12345678901234568,1.2345678901234568e+21]',
])('%s survives', (text) => {
  expect(stringifyJson(parseJson(text))).toBe(text);
});

test('a large float that JavaScript wrote stays a number', () => {
  expect(parseJson(JSON.stringify(1e20))).toBe(1e20);
});

test('any value survives beside any integer', () => {
  fc.assert(
    fc.property(fc.json(), fc.bigInt(), (json, integer) => {
      const text = `[${JSON.stringify(JSON.parse(json))},${integer}]`;
      expect(stringifyJson(parseJson(text))).toBe(text);
    }),
    { seed: 1 },
  );
});
