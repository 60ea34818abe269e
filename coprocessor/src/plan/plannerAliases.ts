import { isObjectType, Kind, type GraphQLCompositeType } from 'graphql';
import { typesReturned } from '../policy/concreteTypes';
import type { Budget } from '../support/Budget';
import { getOrCreate } from '../support/objects';
import { keyOf } from './findRenamed';
import type { Plan } from './Plan';
import type { Position } from './Positions';

/*
 * Where fields of different types share a response key and a subgraph could not merge them, a planner
 * sends one under an alias of its own. It renames the value on the way back, but not the path of an
 * error. A gateway leaves its alias there, and a router cuts the path short at it.
 */

/** What Apollo's planners and Hive Gateway add to a key. */
const AFFIX = /__alias_\d+$|^_(?:nullable|nonNullable)_/;

/** Hive Router's aliases do not tell which key they stand for. */
const NUMBERED = /^_internal_qp_alias_\d+$/;

export function looksLikePlannerAlias(key: string | number): boolean {
  return typeof key === 'string' && (AFFIX.test(key) || NUMBERED.test(key));
}

export function withoutPlannerAlias<Key extends string | number>(key: Key): Key | string {
  return typeof key === 'string' ? key.replace(AFFIX, '') : key;
}

export interface PlannerAliases {
  /** The keys, the client's and ours, that a planner may send under an alias. */
  readonly contested: ReadonlyMap<Position, ReadonlySet<string>>;
  /** Whether the client has a key that looks like such an alias, so that a path can mean either. */
  readonly areImitated: boolean;
}

interface Uses {
  readonly first: GraphQLCompositeType;
  hasSeveralTypes: boolean;
  /** Each field name, with each of its forms. */
  readonly variants: Set<string>;
}

const STEPS_PER_USE = 4;

const known = new WeakMap<Plan, PlannerAliases>();

/** Only errors need them, so they are found with the first response that has one. */
export function plannerAliases(plan: Plan, budget: Budget): PlannerAliases {
  return getOrCreate(known, plan, () => find(plan, budget));
}

function find({ policy, positions, rewrite }: Plan, budget: Budget): PlannerAliases {
  const contested = new Map<Position, Set<string>>();
  const usesAt = new Map<Position, Map<string, Uses>>();
  const use = (at: Position, key: string, scope: GraphQLCompositeType, name: string): void => {
    const forms = policy.formsOf({ scope, name });
    budget.spend(STEPS_PER_USE + forms.size);
    if (forms.size === 0) return;
    const uses = getOrCreate(
      getOrCreate(usesAt, at, () => new Map<string, Uses>()),
      key,
      (): Uses => ({ first: scope, hasSeveralTypes: !isObjectType(scope), variants: new Set() }),
    );
    uses.hasSeveralTypes ||= scope !== uses.first;
    for (const form of forms) uses.variants.add(`${name} ${form}`);
    if (uses.hasSeveralTypes && uses.variants.size > 1) {
      getOrCreate(contested, at, () => new Set()).add(key);
    }
  };

  let areImitated = false;
  const places: Array<[Position, GraphQLCompositeType]> = [];
  for (const [set, scope] of positions.types) {
    const at = positions.of(set);
    places.push([at, scope]);
    for (const node of set.selections) {
      if (node.kind !== Kind.FIELD) continue;
      areImitated ||= looksLikePlannerAlias(keyOf(node));
      use(at, keyOf(node), scope, node.name.value);
    }
    for (const { key, holder, input } of rewrite?.appended.get(set)?.additions ?? []) {
      use(at, key, holder, input.name);
    }
  }

  // A planner also selects keys and required fields, on types that the client does not name.
  const seen = new Map<Position, Set<GraphQLCompositeType>>();
  for (const [at, scope] of places) {
    const scopes = getOrCreate(seen, at, () => new Set());
    if (scopes.has(scope)) continue;
    scopes.add(scope);
    budget.spend(at.slots.size);
    for (const [key, { below }] of at.slots) {
      if (!policy.joinFields.types.has(key)) continue;
      use(at, key, scope, key);
      for (const inner of below ? typesReturned(policy.schema, [scope], key, budget) : []) {
        places.push([positions.of(below!), inner]);
      }
    }
  }
  return { contested, areImitated };
}
