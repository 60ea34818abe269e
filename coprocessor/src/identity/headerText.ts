import { isPlain } from '../support/copyValue';
import { markBigInts, stringifyJson } from '../support/losslessJson';
import { isObject } from '../support/objects';

/** Begins each value that is not plain text, and so no plain text may begin with it. */
const JSON_PREFIX = 'json:';

/** Visible ASCII with single spaces between words: all that no server trims, folds or recodes. */
const NOT_PLAIN = /^$|^ | $| {2}|[^ -~]/;

/**
 * One header's text for a value. Different values never get the same text, so `42` is not `"42"`.
 * Throws on what JSON would write as it writes something else. The message never quotes the value.
 */
export function headerText(value: unknown): string {
  if (typeof value === 'string' && !NOT_PLAIN.test(value) && !value.startsWith(JSON_PREFIX)) {
    return value;
  }
  assertExact(value);
  const json = stringifyJson(JSON.parse(JSON.stringify(value, markBigInts)));
  return JSON_PREFIX + json.replace(/[^ -~]|(?<= ) /g, escapeUnit);
}

function escapeUnit(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function assertExact(value: unknown): void {
  if (typeof value === 'number') {
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return;
    throw new RangeError(
      'Its value holds a number past 2^53 or NaN, which may be another that was rounded. Have ' +
        'the claim issued as a string.',
    );
  }
  if (value === null || ['string', 'boolean', 'bigint'].includes(typeof value)) return;
  if (Array.isArray(value)) return [...(value as unknown[])].forEach(assertExact);
  if (!isObject(value) || !isPlain(value)) {
    throw new TypeError('Its value is not JSON. Return a string.');
  }
  for (const item of Object.values(value)) if (item !== undefined) assertExact(item);
}
