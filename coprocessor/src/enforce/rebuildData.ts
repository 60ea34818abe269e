import type { Plan } from '../plan/Plan';
import type { FieldShape, Shape } from '../plan/Shape';
import type { Denial } from '../rules/Expression';
import { getField, setOwn, type JsonObject } from '../support/objects';
import type { PathTree, Segment } from './paths';

/** A value that has become null, which a non-null position passes up to its parent. */
const NULLED = Symbol('nulled');

type Node = PathTree<Denial> | undefined;

export interface Masked {
  readonly denial: Denial;
  readonly path: Segment[];
}

/**
 * Copies the data without our fields and without the denied values, and lists the values that it
 * masked, by their final paths. Branches that need no change are shared with the original.
 */
export function rebuildData(
  plan: Plan,
  root: Shape,
  data: JsonObject,
  denied: PathTree<Denial>,
): { data: JsonObject | null; masked: Masked[] } {
  const prefix = plan.rewrite?.addsFields ? plan.rewrite.prefix : undefined;
  const masked: Masked[] = [];
  const path: Segment[] = [];

  function rebuildObject(shape: Shape, object: JsonObject, node: Node): JsonObject | typeof NULLED {
    const copy = emptyLike(object);
    let nulled = false;
    for (const key of node ? withUnfetchedKeys(shape, object, node) : Object.keys(object)) {
      if (prefix !== undefined && key.startsWith(prefix)) continue;
      const field = shape.watched.length > 0 ? shape.watchedByKey.get(key) : undefined;
      if (!field) {
        setOwn(copy, key, object[key]);
        continue;
      }
      path.push(key);
      const value = rebuildValue(field, 0, getField(object, key), node?.children?.get(key));
      path.pop();
      nulled ||= value === NULLED && field.nonNull[0]!;
      setOwn(copy, key, value === NULLED ? null : value);
    }
    return nulled ? NULLED : copy;
  }

  function rebuildValue(field: FieldShape, level: number, value: unknown, node: Node): unknown {
    if (node?.value) {
      masked.push({ denial: node.value, path: [...path] });
      return NULLED;
    }
    if (value == null || !field.entered || (!node && prefix === undefined)) return value;
    if (level === field.listDepth) {
      const object = field.asObject(value);
      return rebuildObject(field.shapeOf(object), object, node);
    }

    const list = field.asList(value);
    const items: unknown[] = [];
    let nulled = false;
    for (let index = 0; index < list.length; index++) {
      const itemNode = node?.children?.get(index);
      if (itemNode?.value && plan.onDeny === 'filter') continue;
      path.push(items.length);
      const item = rebuildValue(field, level + 1, list[index], itemNode);
      path.pop();
      nulled ||= item === NULLED && field.nonNull[level + 1]!;
      items.push(item === NULLED ? null : item);
    }
    return nulled ? NULLED : items;
  }

  const rebuilt = rebuildObject(root, data, denied.children && denied);
  return { data: rebuilt === NULLED ? null : rebuilt, masked };
}

/**
 * A field that was denied up front is absent, and has to come back in its place as null. Leaving
 * it out can also move a key that it shares, so the order is taken from the client's operation.
 */
function withUnfetchedKeys(shape: Shape, object: JsonObject, node: PathTree<Denial>): string[] {
  return shape.keys.filter((key) => Object.hasOwn(object, key) || node.children?.get(key)?.value);
}

/** graphql-js gives its objects no prototype, and JSON.parse gives them one. */
export function emptyLike(object: JsonObject): JsonObject {
  return Object.getPrototypeOf(object) === null ? (Object.create(null) as JsonObject) : {};
}
