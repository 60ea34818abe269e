import { z } from 'zod';
import { parseYaml } from './parseYaml';

const read = (text: string) => parseYaml(text, 'a.yaml', z.unknown(), {}).value;

// `~` stands for the character under test.
const PLACES = [
  ['in the indentation', 'a:\n~~b: 1', '2:1'],
  ['in part of the indentation', 'a:\n  b: 1\n ~c: 2', '3:2'],
  ['after a colon', 'a: 1\nb:~2\nc: 3', '2:3'],
  ['after the only colon', 'a:\n  b:~2', '2:5'],
  ['before a colon', 'a~: 1', '1:2'],
  ['before a value', 'a: ~true', '1:4'],
  ['after a value', 'a: true~', '1:8'],
  ['after a quoted value', 'a: "b"~', '1:7'],
  ['after a dash', 'a:\n  -~b', '2:4'],
  ['before a comment', 'a: b~# c', '1:5'],
  ['before a comment line', 'a: 1\n~# c\nb: 2', '2:1'],
  ['on an empty line', 'a: 1\n~\nb: 2', '2:1'],
  ['between braces', 'a: { b: 1,~c: 2 }', '1:11'],
  ['after a block header', 'a: |~\n  b', '1:5'],
];

test.each(PLACES)('names a no-break space %s', (_name, text, place) => {
  expect(() => read(text.replaceAll('~', '\u00a0'))).toThrow(
    `a.yaml:${place}: There is a no-break space (U+00A0)`,
  );
});

test.each([
  ['\u202f', 'a narrow no-break space (U+202F)'],
  ['\u2003', 'a typographic space (U+2003)'],
  ['\u3000', 'an ideographic space (U+3000)'],
  ['\u200b', 'a zero-width space (U+200B)'],
  ['\u200e', 'an invisible character (U+200E)'],
  ['\ufeff', 'a zero-width no-break space (U+FEFF)'],
])('names %j', (character, name) => {
  expect(() => read(`a:\n  b${character}: 1`)).toThrow(`a.yaml:2:4: There is ${name}`);
});

test('leaves alone those that are text', () => {
  const text = '\ufeff#~note\na: "~b"\nc: 10~km #~note\nd: |\n  ~e\n'.replaceAll('~', '\u00a0');
  expect(read(text)).toEqual({ a: '\u00a0b', c: '10\u00a0km', d: '\u00a0e\n' });
});

test('does not blame one in a comment for another mistake', () => {
  expect(() => read('# a\u00a0b\nc: [')).toThrow('a.yaml is not valid YAML');
});
