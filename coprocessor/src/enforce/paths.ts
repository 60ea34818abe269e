import { getOwn, isObject } from '../support/objects';

export type Segment = string | number;

/** A response path, linked from its last segment, so that going down a level copies nothing. */
export interface Path {
  readonly prev: Path | undefined;
  readonly key: Segment;
}

/** In the router's error paths, it stands for every item of a list. */
export const EVERY_ITEM = '@';

export function toSegments(path: Path | undefined): Segment[] {
  const segments: Segment[] = [];
  for (let at = path; at; at = at.prev) segments.push(at.key);
  return segments.reverse();
}

/** An error's path without the router's type conditions, or `undefined` if it has none to read. */
export function pathOf(error: unknown): Segment[] | undefined {
  const path: unknown = isObject(error) ? error.path : undefined;
  if (!Array.isArray(path)) return undefined;
  const segments: Segment[] = [];
  for (const segment of path as unknown[]) {
    if (typeof segment === 'number') segments.push(segment);
    else if (typeof segment !== 'string') return undefined;
    else if (!segment.startsWith('... on ')) segments.push(segment.split('|')[0]!);
  }
  return segments.length > 0 ? segments : undefined;
}

export interface Reach {
  /** The part of the path that exists in the data, with real indexes. */
  readonly segments: Segment[];
  /** Whether the value at `segments` is null. */
  readonly isNull: boolean;
}

/** Follows a path into the data as far as it goes, once for each item that it stands for. */
export function follow(data: unknown, path: readonly Segment[]): Reach[] {
  const reached: Reach[] = [];
  const step = (value: unknown, segments: Segment[]): void => {
    const next = path[segments.length];
    if (Array.isArray(value) && next === EVERY_ITEM && value.length > 0) {
      value.forEach((item, index) => step(item, [...segments, index]));
    } else if (Array.isArray(value) && typeof next === 'number') {
      step(value[next], [...segments, next]);
    } else if (isObject(value) && typeof next === 'string') {
      step(getOwn(value, next), [...segments, next]);
    } else {
      reached.push({ segments, isNull: value === null });
    }
  };
  step(data ?? null, []);
  return reached;
}

/** Values by response path. */
export class PathTree<T> {
  value: T | undefined;
  children: Map<Segment, PathTree<T>> | undefined;

  set(path: readonly Segment[], value: T): void {
    const node = path.reduce<PathTree<T>>((parent, key) => parent.ensure(key), this);
    node.value ??= value;
  }

  /** Whether a value is set at `path` or above it. */
  covers(path: readonly Segment[], from = 0): boolean {
    if (this.value !== undefined) return true;
    return from < path.length && Boolean(this.children?.get(path[from]!)?.covers(path, from + 1));
  }

  /** Whether a value is set at, above or beneath `path`. The tree's paths may hold `EVERY_ITEM`. */
  touches(path: readonly Segment[], from = 0): boolean {
    if (this.value !== undefined || from === path.length) return true;
    const key = path[from]!;
    const keys = typeof key === 'number' ? [key, EVERY_ITEM] : [key];
    return keys.some((each) => this.children?.get(each)?.touches(path, from + 1));
  }

  private ensure(key: Segment): PathTree<T> {
    this.children ??= new Map();
    let child = this.children.get(key);
    if (!child) this.children.set(key, (child = new PathTree()));
    return child;
  }
}
