import type { FieldShape, Shape } from '../plan/Shape';
import { getField, isObject, setOwn, type JsonObject } from '../support/objects';
import { emptyLike } from './rebuildData';

export type RemoveKey = (object: JsonObject, key: string) => void;

export const deleteKey: RemoveKey = (object, key) => void delete object[key];

/** For data that is only written as JSON next. Unlike `delete`, it keeps the object fast. */
export const blankKey: RemoveKey = (object, key) => {
  if (object[key] !== undefined) object[key] = undefined;
};

/** Removes our keys in place, from data that nobody else holds. */
export function removeAddedFields(shape: Shape, object: JsonObject, remove: RemoveKey): void {
  for (const key of shape.addedKeys) remove(object, key);
  for (const field of shape.watched) {
    if (field.entered) removeBeneath(field, getField(object, field.key), 0, remove);
  }
}

function removeBeneath(field: FieldShape, value: unknown, level: number, remove: RemoveKey): void {
  if (value == null) return;
  if (level < field.listDepth) {
    for (const item of field.asList(value)) removeBeneath(field, item, level + 1, remove);
  } else {
    const object = field.asObject(value);
    removeAddedFields(field.shapeOf(object), object, remove);
  }
}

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
