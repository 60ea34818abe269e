import { randomBytes } from 'node:crypto';
import { isObject, setOwn, type JsonObject } from './objects';
import { Refusal } from './Refusal';

/*
 * JSON.parse rounds large integers, respells numbers such as 1.0 and moves integer-like keys to
 * the front. Before parsing, those tokens are wrapped in strings that begin with a random mark;
 * writing unwraps them. Everything else goes through the native parser, several times faster than
 * one written in JavaScript.
 */
const MARK = randomBytes(12).toString('hex');
const NUMBER_MARK = `${MARK}n`;
const KEY_MARK = `${MARK}k`;
const MARKED = new RegExp(`"${NUMBER_MARK}([-+.\\deE]+)"|(")${KEY_MARK}`, 'g');
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;
const INTEGER = /^-?\d+$/;
/** BigInt() takes quadratic time, and no real integer is this long. */
const MAX_INTEGER_DIGITS = 1000;

export interface JsonLimits {
  readonly jsonDepth: number;
  readonly jsonValues: number;
}

export interface ParsedJson {
  readonly value: unknown;
  /** Whether `value` holds marks, which `revive` must undo before a rule reads it. */
  readonly marked: boolean;
}

/** Throws a `Refusal` past a limit, before anything is built, and a `SyntaxError` on bad JSON. */
export function parseJson(text: string, limits: JsonLimits): ParsedJson {
  const prepared = scan(text, limits);
  return { value: JSON.parse(prepared ?? text), marked: prepared !== undefined };
}

export function stringifyJson(value: unknown): string {
  const text = JSON.stringify(value);
  return text.includes(MARK) ? text.replace(MARKED, '$1$2') : text;
}

/** A `JSON.stringify` replacer for values that hold bigints; follow it with `stringifyJson`. */
export function markBigInts(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? NUMBER_MARK + value : value;
}

/** Turns marks into numbers, and into bigints where a number would be rounded. */
export function revive(value: unknown): unknown {
  if (typeof value === 'string') {
    if (!value.startsWith(NUMBER_MARK)) return value;
    const token = value.slice(NUMBER_MARK.length);
    return INTEGER.test(token) ? integerValue(token) : Number(token);
  }
  if (Array.isArray(value)) return value.map(revive);
  if (!isObject(value)) return value;
  const revived: JsonObject = {};
  for (const [key, item] of Object.entries(value)) {
    setOwn(revived, key.startsWith(KEY_MARK) ? key.slice(KEY_MARK.length) : key, revive(item));
  }
  return revived;
}

export function integerValue(digits: string): number | bigint {
  const number = Number(digits);
  if (Number.isSafeInteger(number)) return number;
  if (digits.length <= MAX_INTEGER_DIGITS) return BigInt(digits);
  throw new Refusal('AUTHZ_LIMIT_EXCEEDED', `An integer has over ${MAX_INTEGER_DIGITS} digits.`);
}

const enum Char {
  Quote = 34,
  Plus = 43,
  Comma = 44,
  Minus = 45,
  Dot = 46,
  Zero = 48,
  Nine = 57,
  UpperE = 69,
  OpenList = 91,
  Backslash = 92,
  CloseList = 93,
  LowerE = 101,
  OpenObject = 123,
  CloseObject = 125,
}

/** An object or list takes about this many times the memory of a plain value; so does a mark. */
const HEAVY_VALUE = 2;

/** Enforces the limits, and returns the text with marks if it needs any. */
function scan(text: string, limits: JsonLimits): string | undefined {
  const marks = new MarkedText(text);
  let depth = 0;
  let values = 0;
  for (let at = 0; at < text.length; at++) {
    const code: Char = text.charCodeAt(at);
    if (code === Char.Quote) {
      const end = endOfString(text, at);
      if (isDigit(text.charCodeAt(at + 1)) && isIntegerKey(text, at, end)) {
        marks.replace(at, at + 1, `"${KEY_MARK}`);
        values += HEAVY_VALUE;
      }
      at = end;
    } else if (code === Char.Comma) {
      values++;
    } else if (code === Char.OpenObject || code === Char.OpenList) {
      values += HEAVY_VALUE;
      if (++depth > limits.jsonDepth) throw pastLimit('jsonDepth', limits);
    } else if (code === Char.CloseObject || code === Char.CloseList) {
      depth--;
    } else if (isDigit(code) || code === Char.Minus) {
      let end = at + 1;
      while (isDigit(text.charCodeAt(end))) end++;
      const digitsEnd = end;
      while (isNumberPart(text.charCodeAt(end))) end++;
      if (end > digitsEnd || end - at > 15 || code === Char.Minus) {
        const token = text.slice(at, end);
        if (!survivesParsing(token) && NUMBER.test(token)) {
          marks.replace(at, end, `"${NUMBER_MARK}${token}"`);
          values += HEAVY_VALUE;
        }
      }
      at = end - 1;
    }
    if (values > limits.jsonValues) throw pastLimit('jsonValues', limits);
  }
  return marks.finish();
}

/** Builds the marked text in flat blocks, since a million small strings would fill the heap. */
class MarkedText {
  private readonly blocks: string[] = [];
  private parts: string[] = [];
  private copied = 0;

  constructor(private readonly text: string) {}

  replace(start: number, end: number, replacement: string): void {
    this.parts.push(this.text.slice(this.copied, start), replacement);
    this.copied = end;
    if (this.parts.length < 4096) return;
    this.blocks.push(this.parts.join(''));
    this.parts = [];
  }

  finish(): string | undefined {
    if (this.copied === 0) return undefined;
    return [...this.blocks, ...this.parts, this.text.slice(this.copied)].join('');
  }
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end !== -1; end = text.indexOf('"', end + 1)) {
    let before = end - 1;
    while ((text.charCodeAt(before) as Char) === Char.Backslash) before--;
    if ((end - before) % 2 === 1) return end;
  }
  return text.length;
}

function isIntegerKey(text: string, start: number, end: number): boolean {
  let next = end + 1;
  while (text.charCodeAt(next) <= 32) next++;
  return text[next] === ':' && INTEGER.test(text.slice(start + 1, end));
}

function survivesParsing(token: string): boolean {
  const number = Number(token);
  return String(number) === token && (Number.isSafeInteger(number) || !INTEGER.test(token));
}

function isDigit(code: Char): boolean {
  return code >= Char.Zero && code <= Char.Nine;
}

function isNumberPart(code: Char): boolean {
  return (
    isDigit(code) ||
    code === Char.Dot ||
    code === Char.LowerE ||
    code === Char.UpperE ||
    code === Char.Plus ||
    code === Char.Minus
  );
}

function pastLimit(name: keyof JsonLimits, limits: JsonLimits): Refusal {
  const what = name === 'jsonDepth' ? 'nests too deeply' : 'holds too many values';
  return new Refusal('AUTHZ_LIMIT_EXCEEDED', `The JSON ${what} (limits.${name}: ${limits[name]}).`);
}
