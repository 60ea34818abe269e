import type { CompiledRule } from '../rules/Expression';
import { copyValue } from '../support/copyValue';
import type { JsonObject } from '../support/objects';

/**
 * `{ user: claims }`, where each rule has claims of its own to change. Whatever else a rule puts on
 * it is shared, as on a context that the config builds.
 */
export class DefaultContext {
  private readonly shared: JsonObject;
  private readonly views: Array<JsonObject | undefined> = [];

  constructor(private readonly claims: unknown) {
    this.shared = { user: claims };
  }

  for({ id }: CompiledRule): JsonObject {
    return (this.views[id] ??= this.view({ user: copyValue(this.claims) }));
  }

  private view(own: JsonObject): JsonObject {
    return new Proxy(this.shared, {
      get: (shared, key): unknown => Reflect.get(key === 'user' ? own : shared, key),
      set: (shared, key, value) => Reflect.set(key === 'user' ? own : shared, key, value),
    });
  }
}
