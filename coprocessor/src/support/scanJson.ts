import { randomBytes, randomInt } from 'node:crypto';
import { Refusal } from './Refusal';

/** Begins each string that stands for a token which JSON.parse would change. */
export const MARK = randomBytes(12).toString('hex');
export const NUMBER_MARK = `${MARK}n`;
export const KEY_MARK = `${MARK}k`;
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;
export const INTEGER = /^-?\d+$/;
const ESCAPED_DIGIT = /\\u003\d/g;
const NOT_A_DIGIT = /\D/;

export interface JsonLimits {
  readonly jsonDepth: number;
  readonly jsonValues: number;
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

/** `jsonValues` bounds memory, so what takes more of it than a plain value counts for more. */
const HEAVY_VALUE = 2;
const NEW_LAYOUT = 12;
/** A shorter text cannot hold enough layouts to matter. */
const COUNT_LAYOUTS_FROM = 1_000_000;

/** Enforces the limits, and returns the text with marks if it needs any. */
export function scanJson(text: string, limits: JsonLimits): string | undefined {
  const marks = new MarkedText(text);
  const layouts = text.length < COUNT_LAYOUTS_FROM ? undefined : new Layouts(text);
  let depth = 0;
  let values = 0;
  for (let at = 0; at < text.length; at++) {
    const code: Char = text.charCodeAt(at);
    if (code === Char.Quote) {
      const end = endOfString(text, at);
      if (isIntegerKey(text, at, end)) {
        marks.replace(at, at + 1, `"${KEY_MARK}`);
        values += HEAVY_VALUE;
      }
      if (layouts && isKey(text, end) && layouts.isNew(depth, at, end)) values += NEW_LAYOUT;
      at = end;
    } else if (code === Char.Comma) {
      values++;
    } else if (code === Char.OpenObject || code === Char.OpenList) {
      values += HEAVY_VALUE;
      if (++depth > limits.jsonDepth) throw pastLimit('jsonDepth', limits);
      layouts?.open(depth);
    } else if (code === Char.CloseObject || code === Char.CloseList) {
      depth--;
    } else if (isDigit(code) || code === Char.Minus) {
      let end = at + 1;
      while (isDigit(text.charCodeAt(end))) end++;
      const digitsEnd = end;
      while (isNumberPart(text.charCodeAt(end))) end++;
      if (end > digitsEnd || end - at > 15 || code === Char.Minus) {
        const token = text.slice(at, end);
        // As a string, a number would pass for a key.
        if (!survivesParsing(token) && NUMBER.test(token) && !isKey(text, end - 1)) {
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

/** V8 makes a hidden class for each new sequence of keys, which is far larger than the object. */
class Layouts {
  private readonly seen = new Set<number>();
  private readonly recent = new Int32Array(256);
  private readonly hashByDepth: number[] = [];
  private readonly seed = randomInt(2 ** 30);

  constructor(private readonly text: string) {}

  open(depth: number): void {
    this.hashByDepth[depth] = this.seed;
  }

  isNew(depth: number, start: number, end: number): boolean {
    let hash = this.hashByDepth[depth] ?? 0;
    for (let at = start; at < end; at++) {
      hash = Math.imul(hash ^ this.text.charCodeAt(at), 0x01000193);
      hash ^= hash >>> 15;
    }
    this.hashByDepth[depth] = hash;
    if (this.recent[hash & 255] === hash) return false;
    this.recent[hash & 255] = hash;
    const { size } = this.seen;
    return this.seen.add(hash).size > size;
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

function isKey(text: string, end: number): boolean {
  let next = end + 1;
  while (text.charCodeAt(next) <= 32) next++;
  return text[next] === ':';
}

function isIntegerKey(text: string, start: number, end: number): boolean {
  const first: Char = text.charCodeAt(start + 1);
  if (!isDigit(first) && first !== Char.Backslash) return false;
  return (
    isKey(text, end) && !NOT_A_DIGIT.test(text.slice(start + 1, end).replace(ESCAPED_DIGIT, ''))
  );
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
