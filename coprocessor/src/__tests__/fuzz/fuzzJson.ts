import assert from 'node:assert/strict';
import { parseJson, revive, stringifyJson } from '../../support/losslessJson';
import { Refusal } from '../../support/Refusal';
import type { Random } from '../Random';
import { mutateText } from './mutate';
import type { Fuzzer } from './runFuzzer';

const KEYS = String.raw`a b 0 1 10 01 -1 1x 1.0 \u0031 1\u0030 \u0061 \\ \" \\u0031 4294967295 __proto__`;
const STRINGS = String.raw`1 \\ \" \\\" : , [ { ] \u0022 \n \ud800 é 李 $1 1.0`;
const NUMBERS = '0 -0 7 -7 1.0 0.5 1e2 1E+2 1e21 1e+21 1e999 5e-324 0.10 9007199254740993';
const PIECES = [...'"\\{}[],:.-+eE01 \n\0', '1.0', '"1":', '\\u003', 'null', '-0', '\uFEFF'];
const TOKEN = /"(?:[^"\\]|\\.)*"|[^\s"{}[\],:]+|\S/g;

/** Holds the lossless parser to `JSON.parse`, and what it writes back to the tokens that it read. */
export const fuzzJson: Fuzzer = (random, show) => {
  let text = writeValue(random, 4);
  if (random.oneIn(2)) text = mutateText(random, text, PIECES);
  show(text);
  // A long text takes another path.
  if (random.oneIn(5000)) text += ' '.repeat(1_000_000);
  const limits = {
    jsonDepth: random.pick([2, 99, 99, 99]),
    jsonValues: random.pick([9, 1e6, 1e6]),
  };
  const expected = outcomeOf(() => JSON.parse(text));
  const actual = outcomeOf(() => parseJson(text, limits));
  if (expected.error) {
    assert.ok(actual.error, 'It is not JSON, and was accepted.');
    assert.ok(actual.error instanceof Refusal || actual.error.name === 'SyntaxError');
    return 'not JSON';
  }

  const tokens = tokensOf(text);
  const { depth, commas, repeatsKey } = measure(tokens);
  if (actual.error) {
    assert.ok(actual.error instanceof Refusal, actual.error);
    // No token counts for more than this.
    assert.ok(depth > limits.jsonDepth || 14 * tokens.length > limits.jsonValues);
    return 'past a limit';
  }
  assert.ok(depth <= limits.jsonDepth && commas <= limits.jsonValues, 'A limit was not applied.');

  const { value, marked } = actual.value;
  assert.equal(plain(marked ? revive(value) : value), plain(expected.value));
  const written = stringifyJson(value);
  assert.equal(plain(JSON.parse(written)), plain(expected.value));
  if (!repeatsKey) assert.deepEqual(tokensOf(written), tokens);
  return marked ? 'marked' : 'plain';
};

function writeValue(random: Random, depth: number): string {
  const space = () => random.pick(['', '', '', ' ', '\n\t']);
  const inner = () => space() + writeValue(random, depth - 1) + space();
  const word = (words: string) => random.pick(words.split(' '));
  const key = () => (random.oneIn(100) ? word(NUMBERS) : `"${word(KEYS)}"`);
  const digits = () => random.some(22, () => random.below(10)).join('');
  switch (random.below(depth > 0 ? 9 : 4)) {
    case 0:
      return word(`${NUMBERS} true false null`);
    case 1:
      return `${word('1 -9')}${digits()}${random.pick(['', '', `.${digits()}0`, 'e-7'])}`;
    case 2:
    case 3:
      return `"${random.some(3, () => word(STRINGS)).join('')}"`;
    case 4:
    case 5:
      return `[${random.some(4, inner)}]`;
    default:
      return `{${random.some(4, () => `${space()}${key()}${space()}:${inner()}`)}}`;
  }
}

/** A string may be respelt, and a number may not. */
function tokensOf(json: string): string[] {
  return json.match(TOKEN)!.map((it) => (it[0] === '"' ? JSON.stringify(JSON.parse(it)) : it));
}

function measure(tokens: readonly string[]) {
  const open: Set<string>[] = [];
  const found = { depth: 0, commas: 0, repeatsKey: false };
  tokens.forEach((token, index) => {
    if (token === '{' || token === '[') found.depth = Math.max(found.depth, open.push(new Set()));
    if (token === '}' || token === ']') open.pop();
    if (token === ',') found.commas++;
    if (tokens[index + 1] !== ':') return;
    found.repeatsKey ||= open.at(-1)!.has(token);
    open.at(-1)!.add(token);
  });
  return found;
}

/** Comparable across Jest's realms, with integers rounded as `JSON.parse` rounds them. */
function plain(value: unknown): string {
  return JSON.stringify(value, (_, item) => {
    if (typeof item !== 'number' && typeof item !== 'bigint') return item;
    return { number: Object.is(item, -0) ? '-0' : String(Number(item)) };
  });
}

function outcomeOf(run: () => unknown): { value?: any; error?: any } {
  try {
    return { value: run() };
  } catch (error) {
    return { error };
  }
}
