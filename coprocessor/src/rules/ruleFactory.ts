import type {
  GraphQLField,
  GraphQLInputField,
  GraphQLInputObjectType,
  GraphQLInterfaceType,
  GraphQLObjectType,
} from 'graphql';
import type { ContextOf, Needing } from './contextTypes';
import type { InstantiableRule } from './Rule';

/** A static property that marks a class as a factory, and holds its function. */
const FACTORY: unique symbol = Symbol.for('supergraph-authz.factory');

/** Where a factory is named. A wildcard is one place, with no `type` or `field` for its `*`. */
export interface RulePlace {
  /** `Post`, `Post.title`, `Query.post(id:)`, `PostInput.title`, or a wildcard such as `Post.*`. */
  readonly coordinate: string;
  readonly type: GraphQLObjectType | GraphQLInterfaceType | GraphQLInputObjectType | undefined;
  /** For an argument, the field that takes it. */
  readonly field: GraphQLField<unknown, unknown> | GraphQLInputField | undefined;
}

export type MakeRule = (parameter: unknown, place: RulePlace) => InstantiableRule;

/** It has the type of a rule, so that it can stand among the config's `rules`. */
export type RuleFactory<Parameter = unknown> = InstantiableRule & {
  /** For the compiler only. */
  readonly '~parameter': (parameter: Parameter) => void;
};

/** A rule with a parameter: the schema writes `{ Name: parameter }`, or `Name` for none. */
export function ruleFactory<Parameter, Made extends InstantiableRule = InstantiableRule>(
  make: (parameter: Parameter, place: RulePlace) => Made,
): Needing<RuleFactory<Parameter>, ContextOf<Made>> {
  if (typeof make !== 'function') {
    throw new TypeError('ruleFactory takes a function: ruleFactory((parameter) => rule).');
  }
  return class {
    static readonly [FACTORY] = make;
  } as never;
}

export function factoryOf(rule: unknown): MakeRule | undefined {
  return typeof rule === 'function' ? (rule as { [FACTORY]?: MakeRule })[FACTORY] : undefined;
}
