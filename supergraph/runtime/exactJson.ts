import { randomUUID } from 'node:crypto';

// JSON in which an integer that a double would change is a bigint. Node 20 has no access to a
// number's source text, so such an integer crosses JSON.parse and JSON.stringify as a string behind
// a prefix that is random for each call, and which therefore no input can imitate.

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

export function parseJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!/\d{16}/.test(text)) return value;

  const prefix = randomUUID();
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d{16,}$/.test(token) && String(Number(token)) !== token ? `"${prefix}${token}"` : token,
  );
  if (marked.length === text.length) return value;
  return JSON.parse(marked, (_key, item: unknown) =>
    typeof item === 'string' && item.startsWith(prefix) ? BigInt(item.slice(prefix.length)) : item,
  );
}

export function stringifyJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, null, indent);
  } catch {
    // It holds a bigint. Anything else that is wrong with it throws again below.
    const prefix = randomUUID();
    return JSON.stringify(
      value,
      (_key, item: unknown) => (typeof item === 'bigint' ? `${prefix}${item}` : item),
      indent,
    ).replace(new RegExp(`"${prefix}(-?\\d+)"`, 'g'), '$1');
  }
}

/** A copy with each bigint as the nearest number, which is what graphql-js can validate. */
export function roundIntegers<T>(value: T): T {
  return JSON.parse(stringifyJson(value)) as T;
}
