import { isDeepStrictEqual } from 'node:util';
import {
  getNamedType,
  isAbstractType,
  print,
  type FieldNode,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
} from 'graphql';
import type { Policy } from '../policy/Policy';
import { getOrCreate } from '../support/objects';
import type { Check, FieldCall } from './Plan';

export type FieldedType = GraphQLObjectType | GraphQLInterfaceType;

export interface Checks {
  /** Holds whatever the concrete type turns out to be. */
  readonly named: Check | undefined;
  /** What the response still has to be checked for, by concrete type. */
  readonly byType: ReadonlyMap<string, Check>;
}

/** Finds the checks for a type or a field, and hands out one object for each distinct check. */
export class CheckTable {
  readonly all: Check[] = [];
  private readonly byKey = new Map<string, Check>();
  private readonly groups = new Map<string, Checks>();

  constructor(private readonly policy: Policy) {}

  forType(type: GraphQLCompositeType): Checks {
    return getOrCreate(this.groups, type.name, () =>
      this.group(type, ({ name }) => this.intern(name, '', undefined)),
    );
  }

  forField(scope: FieldedType, node: FieldNode): Checks {
    const name = node.name.value;
    const args = node.arguments?.map((arg) => print(arg)).join() ?? '';
    return getOrCreate(this.groups, `${scope.name}.${name}(${args})`, () =>
      this.group(scope, (type) => {
        const coordinate = `${type.name}.${name}`;
        const definition = (type as FieldedType).getFields()[name]!;
        return this.intern(coordinate, args, this.toCall(coordinate, definition, node));
      }),
    );
  }

  private group(
    scope: GraphQLCompositeType,
    checkOn: (type: GraphQLCompositeType) => Check | undefined,
  ): Checks {
    const named = checkOn(scope);
    const byType = new Map<string, Check>();
    const types = isAbstractType(scope) ? this.policy.schema.getPossibleTypes(scope) : [scope];
    for (const type of types) {
      const check = checkOn(type);
      if (!check) continue;
      if (check.guard?.logic.hasPostRules || !named || !this.decidesAlike(check, named)) {
        byType.set(type.name, check);
      }
    }
    return { named, byType };
  }

  private intern(coordinate: string, args: string, call: FieldCall | undefined): Check | undefined {
    const guard = this.policy.guards.get(coordinate);
    if (!guard && !call?.hasGuardedInputs) return undefined;
    return getOrCreate(this.byKey, `${coordinate}(${args})`, () => {
      const check = { id: this.all.length, guard, call };
      this.all.push(check);
      return check;
    });
  }

  private toCall(
    coordinate: string,
    definition: GraphQLField<unknown, unknown>,
    node: FieldNode,
  ): FieldCall | undefined {
    if (definition.args.length === 0) return undefined;
    const hasGuardedInputs = definition.args.some(
      ({ name, type }) =>
        node.arguments?.some((arg) => arg.name.value === name) &&
        (this.policy.guards.has(`${coordinate}(${name}:)`) ||
          this.policy.guardedInputTypes.has(getNamedType(type).name)),
    );
    return { coordinate, definition, node, hasGuardedInputs };
  }

  /** An implementer may add rules, arguments or defaults to what its interface has. */
  private decidesAlike(a: Check, b: Check): boolean {
    const argumentsOf = ({ call }: Check): unknown =>
      call?.definition.args.map(({ name, defaultValue }) => [
        name,
        defaultValue,
        this.policy.guards.get(`${call.coordinate}(${name}:)`)?.attachments.map(({ text }) => text),
      ]);
    return (
      a === b ||
      (a.guard?.logic === b.guard?.logic && isDeepStrictEqual(argumentsOf(a), argumentsOf(b)))
    );
  }
}
