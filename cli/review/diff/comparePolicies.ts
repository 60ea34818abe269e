import { isInputObjectType, isObjectType, type GraphQLObjectType } from 'graphql';
import { findCounterexample } from '../../../coprocessor/src/analysis/findCounterexample';
import {
  byName,
  combine,
  printFormula,
  type Formula,
  type Naming,
} from '../../../coprocessor/src/analysis/Formula';
import type { Policy } from '../../../coprocessor/src/policy/Policy';
import { getOrCreate } from '../../../coprocessor/src/support/objects';
import {
  beforeExecution,
  formulaAt,
  objectTypes,
  returnedName,
  rootTypes,
  type Field,
} from '../guards';
import { OpenPaths } from '../OpenPaths';

export interface Change {
  readonly coordinate: string;
  /** `undecided` is a comparison that was too large to finish. It fails like `weaker`. */
  readonly change: 'weaker' | 'undecided' | 'stricter';
  readonly before: string;
  readonly after: string;
  /** Rule outcomes that were denied before and are admitted now. */
  readonly example?: Record<string, boolean>;
}

/** What a caller has to pass at one coordinate. */
interface Demand {
  readonly own: Formula;
  /** What else stops the same request, and so makes up for a rule that has moved there. */
  readonly nearby: Formula;
  /** A field's type. */
  readonly returns?: string;
}

/** How the guards of the coordinates that both policies have differ in meaning. */
export function comparePolicies(before: Policy, after: Policy): Change[] {
  const earlier = new Map(demandsOf(before, namingBefore(after)));
  const known = new Map<string, Omit<Change, 'coordinate'> | null>();
  const changes: Change[] = [];
  for (const [coordinate, now] of demandsOf(after, byName)) {
    const then = earlier.get(coordinate);
    if (!then) continue;
    // A type's rules are compared at the type, unless the field has stopped returning it.
    const own = then.returns === now.returns ? then.own : combine('and', [then.own, then.nearby]);
    const key = JSON.stringify([own, then.nearby, now.own, now.nearby]);
    const change = getOrCreate(known, key, () => compare({ ...then, own }, now));
    if (change) changes.push({ coordinate, ...change });
  }
  return [...changes, ...newlyReachable(before, after)];
}

function compare(then: Demand, now: Demand): Omit<Change, 'coordinate'> | null {
  const sides = { before: printFormula(then.own), after: printFormula(now.own) };
  const found = findCounterexample(combine('and', [now.own, now.nearby]), then.own);
  if (found === 'too-complex') return { change: 'undecided', ...sides };
  if (found) return { change: 'weaker', ...sides, example: Object.fromEntries(found) };
  const isStricter = findCounterexample(combine('and', [then.own, then.nearby]), now.own);
  return isStricter ? { change: 'stricter', ...sides } : null;
}

/** A rule that has moved to the other side of execution is no longer the same rule. */
function namingBefore(after: Policy): Naming {
  const phases = new Map(after.rules.executables.map(({ name, phase }) => [name, phase]));
  return (rule) => {
    const hasMoved = (phases.get(rule.name) ?? rule.phase) !== rule.phase;
    const name = byName(rule);
    return hasMoved && typeof name === 'string' ? `${name} (${rule.phase}-exec)` : name;
  };
}

/** Interfaces are left out: their rules hold at each implementer, and are compared there. */
function* demandsOf(policy: Policy, naming: Naming): Generator<[string, Demand]> {
  const at = (coordinate: string): Formula => formulaAt(policy, coordinate, naming);
  const roots = rootTypes(policy.schema);
  // The pre-exec rules of a field's type are decided before the field runs.
  const upFront = (field: Field): Formula =>
    beforeExecution(policy.guards.get(returnedName(field))?.logic.expression, naming);

  for (const type of objectTypes(policy.schema)) {
    const onType = at(type.name);
    // A type's rule also hides that an object exists. A root type always does.
    if (!roots.includes(type)) yield [type.name, { own: onType, nearby: true }];
    for (const field of Object.values(type.getFields())) {
      const coordinate = `${type.name}.${field.name}`;
      const own = combine('and', [onType, at(coordinate)]);
      const nearby = upFront(field);
      yield [coordinate, { own, nearby, returns: returnedName(field) }];
      for (const { name } of field.args) {
        const argument = `${coordinate}(${name}:)`;
        yield [argument, { own: at(argument), nearby: combine('and', [own, nearby]) }];
      }
    }
  }
  for (const type of Object.values(policy.schema.getTypeMap()).filter(isInputObjectType)) {
    for (const name of Object.keys(type.getFields())) {
      yield [`${type.name}.${name}`, { own: at(`${type.name}.${name}`), nearby: true }];
    }
  }
}

/** Types whose fields had no rules because each way to them had one, and now one way has none. */
function newlyReachable(before: Policy, after: Policy): Change[] {
  const [then, now] = [new OpenPaths(before), new OpenPaths(after)];
  const isExposed = (type: GraphQLObjectType): boolean => {
    const earlier = before.schema.getType(type.name);
    if (!isObjectType(earlier) || then.isGuarded(type.name)) return false;
    if (then.reaches(type.name) || !now.reaches(type.name)) return false;
    return Object.values(type.getFields()).some(
      (field) =>
        field.name in earlier.getFields() &&
        !now.isGuarded(`${type.name}.${field.name}`) &&
        !now.isGuarded(returnedName(field)),
    );
  };
  return objectTypes(after.schema)
    .filter(isExposed)
    .map(({ name }) => ({
      coordinate: name,
      change: 'weaker',
      before: 'no way to it without a rule',
      after: `anyone, through ${now.pathTo(name) || 'the root'}`,
    }));
}
