import { isPlain } from '../support/copyValue';
import { isObject } from '../support/objects';

/**
 * A factory's parameter as plain JSON with sorted keys, so that it is the same however it was
 * written. It is frozen, because the rule that is made from it serves every request.
 */
export function readParameter(value: unknown): unknown {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') {
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
    throw new Error(`holds ${value}, which a number cannot hold exactly. Write it as a string.`);
  }
  if (Array.isArray(value)) return Object.freeze(Array.from(value, readParameter));
  if (!isObject(value) || !isPlain(value)) {
    const found = isObject(value) ? 'an instance of a class' : typeof value;
    throw new Error(
      `holds ${found}. It takes strings, numbers, booleans, null, lists and objects.`,
    );
  }
  const keys = Object.keys(value).sort();
  return Object.freeze(Object.fromEntries(keys.map((key) => [key, readParameter(value[key])])));
}

/** A name as the schema attached it, such as `IsAdmin` or `HasScope("read")`. */
export function printUse({ name, parameter }: { name: string; parameter?: unknown }): string {
  return parameter === undefined ? name : `${name}(${JSON.stringify(parameter)})`;
}
