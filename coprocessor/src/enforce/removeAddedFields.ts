import { isObject, setOwn } from '../support/objects';
import { emptyLike } from './rebuildData';

/** Copies data without our keys, wherever they are, for when the data may not be readable by its shape. */
export function stripAddedFields(value: unknown, prefix: string): unknown {
  if (Array.isArray(value)) return value.map((item) => stripAddedFields(item, prefix));
  if (!isObject(value)) return value;
  // An instance of a class is a scalar's value, and holds no field of ours.
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) return value;
  const copy = emptyLike(value);
  for (const [key, item] of Object.entries(value)) {
    if (!key.startsWith(prefix)) setOwn(copy, key, stripAddedFields(item, prefix));
  }
  return copy;
}
