import type { Check } from '../plan/Plan';
import type { FieldShape, Shape } from '../plan/Shape';
import type { RuleInput } from '../policy/Policy';
import { evaluate } from '../rules/evaluate';
import {
  isDenial,
  type Denial,
  type Leaf,
  type RuleInstance,
  type Verdict,
} from '../rules/Expression';
import type { Budget } from '../support/Budget';
import { isPromise, type MaybePromise } from '../support/maybePromise';
import { getField, isObject, type JsonObject } from '../support/objects';
import { Refusal } from '../support/Refusal';
import { ClientView } from './ClientView';
import { argumentsOf } from './coerceVariables';
import type { Pending } from './decideRequest';
import type { Denials } from './Denials';
import type { Failures, Scene } from './Failures';
import { InputReader } from './InputReader';
import type { Path } from './paths';
import { denialOf, instantiate, verdictOf, type RuleRunner } from './RuleRunner';

/** One object of the response. */
interface Place {
  readonly shape: Shape;
  readonly object: JsonObject;
  readonly path: Path | undefined;
  readonly parent: Place | undefined;
  view: unknown;
}

interface CheckState {
  readonly args: JsonObject;
  readonly instances: RuleInstance[];
}

/** Applies the open checks to the data, entering only the branches that hold one. */
export class ResponseWalk {
  private readonly reader: InputReader;
  private readonly views: ClientView;
  private readonly states: Array<CheckState | undefined> = [];
  private readonly stopsAtFirst: boolean;
  private readonly budget: Budget;

  constructor(
    { plan, delivery, budget }: Scene,
    private readonly pending: Pending,
    private readonly runner: RuleRunner,
    private readonly denials: Denials,
    failures: Failures,
  ) {
    this.reader = new InputReader(failures, delivery.revive, budget);
    this.views = new ClientView(plan, delivery.revive, budget);
    this.budget = budget;
    this.stopsAtFirst = plan.onDeny === 'reject';
  }

  visitObject(shape: Shape, object: JsonObject, path?: Path, parent?: Place): void {
    const place: Place = { shape, object, path, parent, view: undefined };
    const verdict = this.decide(shape.checks[0], place, undefined);
    if (verdict === true) return shape.watched.length > 0 ? this.visitFields(place) : undefined;
    this.runner.after(verdict, (settled) => {
      if (settled === true) this.visitFields(place);
      else this.deny(settled, path, true);
    });
  }

  private visitFields(place: Place): void {
    for (const field of place.shape.watched) {
      if (this.stopsAtFirst && this.denials.first) return;
      const value = getField(place.object, field.key);
      if (value === undefined) this.budget.spend(1);
      const path = { prev: place.path, key: field.key };
      const verdict = this.upFrontDenial(field) ?? this.decide(field.checks[0], place, field);
      if (verdict === true) {
        if (field.isEntered) this.visitValue(field, value, 0, path, place);
        continue;
      }
      this.runner.after(verdict, (settled) => {
        if (settled !== true) this.deny(settled, path, value !== undefined);
        else if (field.isEntered) this.visitValue(field, value, 0, path, place);
      });
    }
  }

  private visitValue(
    field: FieldShape,
    value: unknown,
    level: number,
    path: Path,
    parent: Place,
  ): void {
    if (value == null) return;
    if (level === field.listDepth) {
      if (!isObject(value)) throw cannotHold(field, 'something other than an object');
      const shape = field.shapeOf(value, this.budget);
      if (shape.type) return this.visitObject(shape, value, path, parent);
      const typename = field.typenameOf(value);
      if (typename === undefined) throw cannotHold(field, 'an object with no __typename');
      throw cannotHold(field, `an unknown __typename, ${JSON.stringify(typename.slice(0, 80))}`);
    }
    if (!Array.isArray(value)) throw cannotHold(field, 'something other than a list');
    const items: readonly unknown[] = value;
    for (let key = 0; key < items.length; key++) {
      if (this.stopsAtFirst && this.denials.first) return;
      this.visitValue(field, items[key], level + 1, { prev: path, key }, parent);
    }
  }

  private upFrontDenial(field: FieldShape): Denial | undefined {
    for (const { id } of field.upFront) {
      const verdict = this.pending.verdicts[id];
      if (isDenial(verdict)) return verdict;
    }
    return undefined;
  }

  /** With a `field`, the check is on that field of `place`; without, on `place` itself. */
  private decide(
    check: Check | undefined,
    place: Place,
    field: FieldShape | undefined,
  ): MaybePromise<Verdict> {
    if (!check) return true;
    const verdict = this.pending.verdicts[check.id];
    if (verdict === undefined) {
      const message = 'The response holds a guarded value that the request stage did not decide.';
      throw new Refusal('AUTHZ_STATE_MISSING', message);
    }
    if (verdict === true) return true;
    if (verdict.kind === 'leaf') return this.runRule(verdict, check, place, field);
    return evaluate(verdict, (leaf) => this.runRule(leaf, check, place, field));
  }

  private runRule(
    leaf: Leaf,
    check: Check,
    place: Place,
    field: FieldShape | undefined,
  ): MaybePromise<Verdict> {
    const { rule } = leaf;
    const { coordinate, inputs } = check.guard!;
    const { args, instances } = (this.states[check.id] ??= {
      args: argumentsOf(check, this.pending.variables, this.budget),
      instances: [],
    });
    const instance = (instances[rule.id] ??= instantiate(rule, args));

    const selected = inputs.get(rule);
    const own = selected
      ? this.reader.read(selected, place.shape.position, place.object, place.path)
      : this.view(place);
    if (own === undefined) {
      const error = leaf.negated ? instance.notError : instance.error;
      return { ...denialOf(leaf, error, coordinate), inputFailed: true };
    }

    let value: unknown = own;
    let parent: unknown = own;
    if (!field) {
      parent = place.parent && this.view(place.parent);
    } else if (!field.takesArguments && selected?.some((input) => isField(input, field.name))) {
      value = (own as JsonObject)[field.name];
    } else {
      value = this.views.of(getField(place.object, field.key) ?? null, field.selections);
    }
    const outcome = this.runner.run(rule, instance, args, value, parent);
    return isPromise(outcome)
      ? outcome.then((settled) => verdictOf(leaf, instance, settled, coordinate))
      : verdictOf(leaf, instance, outcome, coordinate);
  }

  private view(place: Place): unknown {
    return (place.view ??= this.views.of(place.object, place.shape.selections));
  }

  /** No leaf is left undecided after execution, so what did not pass is a denial. */
  private deny(verdict: Exclude<Verdict, true>, path: Path | undefined, fetched: boolean): void {
    this.denials.add(path, verdict as Denial, fetched);
  }
}

export function unreadable(reason: string): Refusal {
  return new Refusal('AUTHZ_RESPONSE_UNREADABLE', `The response cannot be checked: ${reason}.`);
}

function cannotHold({ parent, name }: FieldShape, found: string): Refusal {
  return unreadable(`${parent?.name}.${name} holds ${found}`);
}

/** Whether a rule selects the field `name` under its own name, and not another under that alias. */
function isField(input: RuleInput, name: string): boolean {
  return input.key === name && input.name === name;
}
