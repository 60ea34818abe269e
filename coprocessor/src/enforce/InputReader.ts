import type { Plan } from '../plan/Plan';
import type { RuleInput } from '../policy/Policy';
import { getField, isObject, setOwn, type JsonObject } from '../support/objects';
import { pathOf, PathTree, toSegments, type Path } from './paths';

/** Undoes the transport's encoding of a scalar. */
export type Revive = (value: unknown) => unknown;

const ABSENT = Symbol('absent');
const UNFETCHED = Symbol('unfetched');

/** Builds what a rule sees of an object: its `selectionSet` under the real names, and no more. */
export class InputReader {
  private readonly failedPaths: PathTree<true> | undefined;

  constructor(
    private readonly plan: Plan,
    failures: readonly unknown[],
    private readonly revive: Revive | undefined,
  ) {
    if (failures.length === 0) return;
    this.failedPaths = new PathTree();
    // An error with no path may be about anything.
    for (const failure of failures) this.failedPaths.set(pathOf(failure) ?? [], true);
  }

  /** `undefined` if any part could not be fetched. */
  read(
    inputs: readonly RuleInput[],
    object: JsonObject,
    path: Path | undefined,
  ): JsonObject | undefined {
    const { rewrite } = this.plan;
    const view: JsonObject = {};
    for (const input of inputs) {
      const alias = rewrite?.inputKeys.get(input);
      let value: unknown = alias === undefined ? ABSENT : this.field(input, object, alias, path);
      if (value === ABSENT && this.isTrusted(input))
        value = this.field(input, object, input.key, path);
      if (value === ABSENT || value === UNFETCHED) return undefined;
      setOwn(view, input.key, value);
    }
    return view;
  }

  /** Whether whatever the client's own keys hold here is this very field. */
  private isTrusted(input: RuleInput): boolean {
    const { untrustedKeys } = this.plan;
    if (!input.plain) return false;
    if (untrustedKeys.size === 0) return true;
    return (
      !untrustedKeys.has(input.key) && (input.children?.every((c) => this.isTrusted(c)) ?? true)
    );
  }

  private field(
    input: RuleInput,
    object: JsonObject,
    key: string,
    prev: Path | undefined,
  ): unknown {
    const value = getField(object, key);
    if (value === undefined) return ABSENT;
    // Only a null can hide a failure, and a scalar that is not a list can hold none.
    if (typeof value !== 'object' && !this.revive) return value;
    return this.value(input, value, { prev, key });
  }

  private value(input: RuleInput, value: unknown, path: Path): unknown {
    if (value === null) return this.failedPaths?.touches(toSegments(path)) ? UNFETCHED : null;
    if (Array.isArray(value)) {
      const items = value.map((item, key) => this.value(input, item, { prev: path, key }));
      return items.includes(UNFETCHED) ? UNFETCHED : items;
    }
    if (!input.children) return this.revive ? this.revive(value) : value;
    if (!isObject(value)) return UNFETCHED;

    const view: JsonObject = {};
    for (const child of input.children) {
      const item = this.field(child, value, child.key, path);
      if (item === ABSENT && child.optional) continue;
      if (item === ABSENT || item === UNFETCHED) return UNFETCHED;
      setOwn(view, child.key, item);
    }
    return view;
  }
}
