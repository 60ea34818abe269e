import {
  getNamedType,
  isAbstractType,
  isListType,
  isNonNullType,
  isObjectType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLOutputType,
} from 'graphql';
import { getOrCreate, getField, isObject, type JsonObject } from '../support/objects';
import { Refusal } from '../support/Refusal';
import { childrenOf, fieldSites, groupByKey, isIncluded } from './fieldSites';
import type { Check, FieldSite, Plan, Selection } from './Plan';
import { matches } from './readSelections';

/** What the response holds for an object of one concrete type at one place in the operation. */
export interface Shape {
  readonly check: Check | undefined;
  readonly selections: readonly Selection[];
  /** Every response key, in the order of the spec's CollectFields. */
  readonly keys: readonly string[];
  /** The keys of ours that such an object may have. */
  readonly addedKeys: readonly string[];
  /** The fields with a check on or beneath them. */
  readonly watched: readonly FieldShape[];
  readonly watchedByKey: ReadonlyMap<string, FieldShape>;
}

/** The shapes of one plan for one set of `@skip` and `@include` values. */
interface ShapeTree {
  readonly plan: Plan;
  readonly conditions: Readonly<JsonObject>;
  root?: Shape;
  /** How many fields have been built so far. */
  size: number;
}

const trees = new WeakMap<Plan, ShapeTree>();

/**
 * Shapes are built as data reaches them, since merged fragments can unfold to exponentially many.
 * They are kept for the next request while they stay about as small as the plan.
 */
export function rootShape(plan: Plan, variables: Readonly<JsonObject>): Shape {
  let tree = trees.get(plan);
  if (!tree || plan.conditionVariables.some((name) => tree!.conditions[name] !== variables[name])) {
    const entries = plan.conditionVariables.map((name) => [name, variables[name]]);
    tree = { plan, conditions: Object.fromEntries(entries) as JsonObject, size: 0 };
    trees.set(plan, tree);
  }
  const type = plan.root.scope as GraphQLObjectType;
  return (tree.root ??= buildShape(tree, [plan.root], type, plan.rootCheck));
}

function buildShape(
  tree: ShapeTree,
  selections: readonly Selection[],
  type: GraphQLObjectType,
  check: Check | undefined,
): Shape {
  const { plan } = tree;
  const sites = fieldSites(
    selections,
    (site) =>
      isIncluded(site, tree.conditions) &&
      (site.kind === 'field' || matches(plan.policy.schema, site.child.scope, type)),
  );
  tree.size += sites.length + 1;
  if (tree.size > 4 * plan.size + 16 && trees.get(plan) === tree) trees.delete(plan);

  const groups = groupByKey(sites);
  const watched = [...groups]
    .filter(([, group]) => group.some(({ node }) => plan.watch.nodes.has(node)))
    .map(([key, group]) => new FieldShape(tree, type, key, group));
  const watchedByKey = new Map(watched.map((field) => [field.key, field]));
  const addedKeys = [...(plan.rewrite?.addedByAlias ?? [])]
    .filter(([, added]) => added.type === type.name)
    .map(([alias]) => alias);
  if (plan.rewrite?.addsTypename) addedKeys.push(plan.rewrite.typenameKey);
  return { check, selections, keys: [...groups.keys()], addedKeys, watched, watchedByKey };
}

/** All the selections of one response key on one concrete type. */
export class FieldShape {
  readonly name: string;
  readonly coordinate: string;
  readonly takesArguments: boolean;
  readonly upFront: readonly Check[];
  readonly check: Check | undefined;
  readonly selections: readonly Selection[];
  /** Whether its objects hold checks or added fields. */
  readonly entered: boolean;
  /** For the field's value and then for each level of list items. */
  readonly nonNull: readonly boolean[];
  readonly listDepth: number;
  private readonly type: GraphQLNamedType;
  private readonly shapes = new Map<string, Shape>();
  private onlyShape: Shape | undefined;

  constructor(
    private readonly tree: ShapeTree,
    parent: GraphQLObjectType,
    readonly key: string,
    private readonly sites: readonly FieldSite[],
  ) {
    this.name = sites[0]!.node.name.value;
    this.coordinate = `${parent.name}.${this.name}`;
    const { type, args } = parent.getFields()[this.name]!;
    this.takesArguments = args.length > 0;
    this.type = getNamedType(type);
    this.nonNull = nullability(type);
    this.listDepth = this.nonNull.length - 1;
    this.upFront = [...new Set(sites.flatMap(({ named }) => named))];
    this.check = firstCheck(sites, 'fieldChecks', parent.name);
    this.selections = childrenOf(sites);
    this.entered = sites.some(({ node }) => tree.plan.watch.entered.has(node));
  }

  /** The shape of one of this field's objects. Refuses if its type cannot be told. */
  shapeOf(object: JsonObject): Shape {
    if (this.onlyShape) return this.onlyShape;
    if (isObjectType(this.type)) return (this.onlyShape = this.build(this.type));

    const { rewrite, untrustedKeys, policy } = this.tree.plan;
    const typename =
      (rewrite && getField(object, rewrite.typenameKey)) ??
      (untrustedKeys.has('__typename') ? undefined : getField(object, '__typename'));
    if (typeof typename !== 'string') throw this.unreadable('an object with no __typename');
    return getOrCreate(this.shapes, typename, () => {
      const type = policy.schema.getType(typename);
      if (isObjectType(type) && isAbstractType(this.type)) {
        if (policy.schema.isSubType(this.type, type)) return this.build(type);
      }
      throw this.unreadable(`an unknown __typename, ${JSON.stringify(typename.slice(0, 80))}`);
    });
  }

  asObject(value: unknown): JsonObject {
    if (!isObject(value)) throw this.unreadable('something other than an object');
    return value;
  }

  asList(value: unknown): readonly unknown[] {
    if (!Array.isArray(value)) throw this.unreadable('something other than a list');
    return value;
  }

  private unreadable(found: string): Refusal {
    const message = `The response cannot be checked: ${this.coordinate} holds ${found}.`;
    return new Refusal('AUTHZ_RESPONSE_UNREADABLE', message);
  }

  private build(type: GraphQLObjectType): Shape {
    const check = firstCheck(this.sites, 'objectChecks', type.name);
    return buildShape(this.tree, this.selections, type, check);
  }
}

function firstCheck(
  sites: readonly FieldSite[],
  kind: 'fieldChecks' | 'objectChecks',
  typeName: string,
): Check | undefined {
  return sites.find((site) => site[kind].has(typeName))?.[kind].get(typeName);
}

function nullability(type: GraphQLOutputType): boolean[] {
  const inner = isNonNullType(type) ? type.ofType : type;
  return [inner !== type, ...(isListType(inner) ? nullability(inner.ofType) : [])];
}
