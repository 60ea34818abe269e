import { types } from 'node:util';

/** `truthy` and `void` pass, unless the config is strict. An `error` counts as thrown. */
export type Meaning = 'pass' | 'deny' | 'truthy' | 'void' | 'error';

/** `allowsVoid` holds for a class, and for a function with `allowVoidRules`. */
export function meaningOf(result: unknown, allowsVoid: boolean): Meaning {
  if (result === true) return 'pass';
  if (!result) return result === undefined && allowsVoid ? 'void' : 'deny';
  return isError(result) ? 'error' : 'truthy';
}

/** Also one from another realm. Users' code that returns one means it as a refusal. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value);
}

/** Names only the kind of a truthy result, which may hold data. */
export function describeTruthy(result: unknown): string {
  const kind = typeof result === 'object' ? 'an object' : `a ${typeof result}`;
  return `It returned ${Array.isArray(result) ? 'a list' : kind}. Return true or false.`;
}
