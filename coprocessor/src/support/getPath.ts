import { getOwn, isObject } from './objects';

/** The value under `path`, by own keys and through objects only. */
export function getPath(root: unknown, path: readonly string[]): unknown {
  let value = root;
  for (const key of path) value = isObject(value) ? getOwn(value, key) : undefined;
  return value;
}
