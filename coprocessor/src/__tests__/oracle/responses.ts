import { blot } from './redactors';

export type Path = Array<string | number>;

export const isForbidden = (error: any) => error.extensions?.code === 'FORBIDDEN';

export const WITHHELD = 'An error was withheld';

export const isWithheld = (error: any) => error.message.startsWith(WITHHELD);

export const startsWith = (path: Path, prefix: Path) => prefix.every((key, i) => path[i] === key);

/** Key order counts, and `__proto__` is a key like any other. */
export const isSame = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

/** The order of errors is free. */
export function withSortedErrors(body: any): any {
  const key = ({ path }: any) => JSON.stringify(path ?? []);
  const errors = body.errors && [...body.errors].sort((a, b) => key(a).localeCompare(key(b)));
  return errors ? { ...body, errors } : body;
}

/** The part of `path` that leads to the first null, or `undefined` if it leads to none. */
export function nullOn(data: any, path: Path): Path | undefined {
  let value = data;
  for (let depth = 0; depth <= path.length; depth++) {
    if (value === null) return path.slice(0, depth);
    value = value?.[path[depth]];
  }
  return undefined;
}

/** Whether `actual` is `bound` with values nulled or redacted and, if `mayDrop`, some items left out. */
export function isWithin(actual: any, bound: any, mayDrop: boolean): boolean {
  if (actual === null || (typeof bound === 'string' && actual === blot(bound))) return true;
  if (typeof actual !== 'object' || typeof bound !== 'object' || !bound) return actual === bound;
  if (Array.isArray(actual) && mayDrop) {
    let next = 0;
    return actual.every((item) => {
      if (item === null) return true;
      while (next < bound.length && !isWithin(item, bound[next], mayDrop)) next++;
      return next++ < bound.length;
    });
  }
  const keys = Object.keys(actual);
  return (
    isSame(keys, Object.keys(bound)) &&
    keys.every((key) => isWithin(actual[key], bound[key], mayDrop))
  );
}

/** A denial has no locations, and may give any of the reasons that the reference lists. */
export function isSameError(actual: any, expected: any): boolean {
  const { message, path, extensions } = expected;
  if (isWithheld(expected)) {
    return isWithheld(actual) && isSame(actual.path, path) && isSame(actual.extensions, extensions);
  }
  if (!isForbidden(expected)) {
    const fields = (error: any) => Object.entries(error).sort(([a], [b]) => a.localeCompare(b));
    return isSame(fields(actual), fields(expected));
  }
  return (
    message.split('|').includes(actual.message) &&
    isSame(actual, { message: actual.message, path, extensions })
  );
}
