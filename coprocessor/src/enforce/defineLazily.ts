import type { JsonObject } from '../support/objects';
import { replace } from './strayReads';

/** Not enumerable, so no copy or comparison of the object sees it. */
const READERS = Symbol('readers');

type Holder = JsonObject & { [READERS]?: Map<string, () => unknown> };

/** Gives `object` a property whose value is built when it is first read. */
export function defineLazily(object: Holder, key: string, build: () => unknown): void {
  if (!Object.hasOwn(object, READERS)) Object.defineProperty(object, READERS, { value: new Map() });
  let built: unknown;
  object[READERS]!.set(key, () => (built ??= build()));
  Object.defineProperty(object, key, accessorFor(key));
}

/**
 * V8 keeps an accessor in its old generation, and all that its closure holds follows it there. That
 * would be each whole response, so these hold only their key.
 */
function accessorFor(key: string): PropertyDescriptor {
  return {
    get(this: Holder): unknown {
      return this[READERS]!.get(key)!();
    },
    set(this: Holder, value: unknown): void {
      replace(this, key, value);
    },
    enumerable: true,
    configurable: true,
  };
}
