import {
  executeSync,
  GraphQLSchema,
  parse,
  type DocumentNode,
  type ExecutionResult,
  type FieldNode,
  type GraphQLCompositeType,
  type GraphQLObjectType,
  type SelectionSetNode,
} from 'graphql';
import { load, type Entity } from '../data';
import { describeCall, passes } from '../ruleBody';
import type { DataSpec } from '../Scenario';
import type { Guards, Holder } from './Guards';
import { blame, leavesIn, truth, type Formula, type Judge } from './logic';
import type { Occurrence, Request } from './Request';

/** The messages that a denial may carry; none if there is no denial. */
export type Reasons = string[];

/** Decides rules for one request. Rule inputs come straight from the data, never from a response. */
export class Referee {
  /** Every post-exec call that the policy leaves room for. */
  readonly calls = new Set<string>();
  hasFailedInput = false;
  hasRefusedNull = false;
  private readonly selected = new Map<string, ExecutionResult>();

  constructor(
    readonly schema: GraphQLSchema,
    readonly guards: Guards,
    readonly request: Request,
    readonly caller: string,
    readonly data: DataSpec,
  ) {}

  typeUpFront(type: GraphQLCompositeType): Reasons {
    return this.upFront(this.guards.ofType(type), {});
  }

  /** The field's own rules, then its inputs', which have no order among themselves. */
  fieldUpFront(holder: Holder, node: FieldNode): Reasons {
    const args = this.request.argumentsOf(holder, node);
    const own = this.upFront(this.guards.ofField(holder, node.name.value), args);
    if (own.length > 0) return own;
    const inputs = this.guards.ofInputs(holder, node.name.value, this.request.suppliedTo(node));
    return inputs.flatMap((formula) => this.upFront(formula, args));
  }

  /** What one selected field names: its rules, its inputs' and its declared type's. */
  named(occurrence: Occurrence): Reasons {
    const own = this.fieldUpFront(occurrence.holder, occurrence.node);
    if (own.length > 0) return own;
    return this.request.beneath(occurrence).flatMap(({ type }) => this.typeUpFront(type));
  }

  object(entity: Entity): Reasons {
    return this.after(this.guards.ofType(this.typeOf(entity)), {}, entity);
  }

  field(parent: Entity, name: string, args: object, value: unknown): Reasons {
    return this.after(this.guards.ofField(this.typeOf(parent), name), args, parent, value);
  }

  /** Whether a non-null input of these rules fails in a way that nulls the object itself. */
  losesObject(formula: Formula, entity: Entity): boolean {
    return leavesIn(formula).some(
      ({ spec }) =>
        spec.kind === 'post' && spec.selection && !this.select(entity, spec.selection).data,
    );
  }

  /** Whether a rule on `type` or on one of its fields selects the field `name`. */
  reads(type: GraphQLObjectType, name: string): boolean {
    const { guards } = this;
    const fields = Object.keys(type.getFields()).map((field) => guards.ofField(type, field));
    const names = (set: SelectionSetNode): string[] =>
      set.selections.flatMap((node: any) => node.name?.value ?? names(node.selectionSet));
    return [guards.ofType(type), ...fields]
      .flatMap(leavesIn)
      .some(
        ({ spec }) =>
          spec.kind === 'post' &&
          spec.selection &&
          names((parseOnce(spec.selection).definitions[0] as any).selectionSet).includes(name),
      );
  }

  typeOf(entity: Entity): GraphQLObjectType {
    return this.schema.getType(entity.__typename) as GraphQLObjectType;
  }

  private upFront(formula: Formula, args: object): Reasons {
    const early = this.early(args);
    return truth(formula, early) === false ? [blame(formula, early)] : [];
  }

  private early(args: object): Judge {
    return ({ name, spec }) =>
      spec.kind === 'pre' ? passes(spec, describeCall(name, spec, this.caller, args)) : undefined;
  }

  private after(formula: Formula, args: object, subject: Entity, fieldValue?: unknown): Reasons {
    const early = this.early(args);
    if (truth(formula, early) !== undefined) return this.upFront(formula, args);
    const late: Judge = (leaf) => {
      const { name, spec } = leaf;
      if (spec.kind === 'pre') return early(leaf);
      const input = spec.selection ? this.select(subject, spec.selection) : {};
      if (input.errors) {
        this.hasFailedInput = true;
        return undefined;
      }
      if (
        this.guards.policy.strict &&
        nullsIn(input.data).some((at) => !spec.nullable?.includes(at))
      ) {
        this.hasRefusedNull = true;
        return undefined;
      }
      const [value, parent] = spec.on === 'type' ? [input.data] : [fieldValue, input.data];
      const call = describeCall(name, spec, this.caller, args, value, parent);
      this.calls.add(call);
      return passes(spec, call);
    };
    return truth(formula, late) ? [] : [blame(formula, early, late)];
  }

  private select(entity: Entity, selection: string): ExecutionResult {
    const key = entity.id + selection;
    if (!this.selected.has(key)) this.selected.set(key, this.execute(entity, selection));
    return this.selected.get(key)!;
  }

  /** Runs a rule's selection as a query of its own, with the object as the root. */
  private execute(entity: Entity, selection: string): ExecutionResult {
    const query = this.typeOf(entity);
    if (!rooted.has(query)) {
      rooted.set(query, new GraphQLSchema({ ...this.schema.toConfig(), query, assumeValid: true }));
    }
    return executeSync({
      schema: rooted.get(query)!,
      document: parseOnce(selection),
      rootValue: entity,
      fieldResolver: (parent, args, _, { fieldName }) =>
        load(this.schema, this.data, parent, fieldName, args),
    });
  }
}

/** The paths that hold a null. A list's items have the path of the list. */
function nullsIn(value: unknown, path: string[] = []): string[] {
  if (value === null) return [path.join('.')];
  if (Array.isArray(value)) return value.flatMap((item) => nullsIn(item, path));
  if (typeof value !== 'object') return [];
  return Object.entries(value).flatMap(([key, item]) => nullsIn(item, [...path, key]));
}

const rooted = new WeakMap<GraphQLObjectType, GraphQLSchema>();
const parsed = new Map<string, DocumentNode>();

function parseOnce(selection: string): DocumentNode {
  if (!parsed.has(selection)) parsed.set(selection, parse(selection, { noLocation: true }));
  return parsed.get(selection)!;
}
