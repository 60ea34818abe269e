import fc from 'fast-check';
import { headerText } from './headerText';

/** As docs/identity.md has a subgraph read it. */
const decode = (text: string) => (text.startsWith('json:') ? JSON.parse(text.slice(5)) : text);

test.each([
  ['auth0|42', 'auth0|42'],
  ['read write', 'read write'],
  ['42', '42'],
  [42, 'json:42'],
  ['json:42', 'json:"json:42"'],
  [false, 'json:false'],
  ['', 'json:""'],
  [' a', 'json:" a"'],
  ['a  b', 'json:"a \\u0020b"'],
  ['a\r\nx-role: admin', 'json:"a\\r\\nx-role: admin"'],
  ['Zoë\x7f', 'json:"Zo\\u00eb\\u007f"'],
  ['\ud800', 'json:"\\ud800"'],
  [['a', 'b'], 'json:["a","b"]'],
  [{ id: 9007199254740993n, none: undefined }, 'json:{"id":9007199254740993}'],
])('%p is %s', (value, text) => {
  expect(headerText(value)).toBe(text);
});

test('any value is ASCII that no server trims, and is read back as it was', () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom('json:', ' ', '"', '1') }),
  );
  const value = fc.oneof(text, fc.integer(), fc.array(text), fc.dictionary(text, text));
  fc.assert(
    fc.property(value, (each) => {
      expect(headerText(each)).toMatch(/^[!-~]+( [!-~]+)*$/);
      expect(JSON.stringify(decode(headerText(each)))).toBe(JSON.stringify(each));
    }),
  );
});

test.each([
  ['a rounded integer', 2 ** 53, 'as a string'],
  ['one in a list', [{ id: -(2 ** 53) }], 'as a string'],
  ['NaN', NaN, 'NaN'],
  ['a Map', new Map([['a', 1]]), 'not JSON'],
  ['a function', () => 'a', 'not JSON'],
  ['undefined in a list', [undefined], 'not JSON'],
])('refuses %s, which would look like another value', (_, value, message) => {
  expect(() => headerText(value)).toThrow(message);
});
