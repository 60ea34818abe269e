import type { Position } from '../plan/Positions';
import type { RuleInput } from '../policy/Policy';
import type { Budget } from '../support/Budget';
import { getField, isObject, setOwn, type JsonObject } from '../support/objects';
import type { Revive } from './ExecutionResponse';
import type { Failures } from './Failures';
import type { Path } from './paths';

const ABSENT = Symbol('absent');
const UNFETCHED = Symbol('unfetched');

/** Builds what a rule sees of an object: its `selectionSet` under the real names, and no more. */
export class InputReader {
  constructor(
    private readonly failures: Failures,
    private readonly revive: Revive | undefined,
    private readonly budget: Budget,
  ) {}

  /** `undefined` if any part could not be fetched. */
  read(
    inputs: readonly RuleInput[],
    { inputKeys }: Position,
    object: JsonObject,
    path: Path | undefined,
  ): JsonObject | undefined {
    const view: JsonObject = {};
    for (const input of inputs) {
      let value: unknown = ABSENT;
      for (const key of inputKeys.get(input.text) ?? []) {
        if ((value = this.field(input, object, key, path)) !== ABSENT) break;
      }
      if (value === ABSENT || value === UNFETCHED) return undefined;
      setOwn(view, input.key, value);
    }
    return view;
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
    if (value === null) return this.failures.explain(path) ? UNFETCHED : null;
    if (Array.isArray(value)) {
      // Each alias of a guarded field reads the list again.
      this.budget.spend(value.length);
      const items = value.map((item, key) => this.value(input, item, { prev: path, key }));
      return items.includes(UNFETCHED) ? UNFETCHED : items;
    }
    if (!input.children) return this.revive ? this.revive(value, this.budget) : value;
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
