import { concreteTypes, typesReturned, type FieldedType } from '../policy/concreteTypes';
import type { Policy, RuleInput } from '../policy/Policy';
import { sourcesOf } from '../policy/readJoinFields';
import { isUnseen } from '../policy/withSources';
import type { CompiledRule } from '../rules/Expression';
import type { SelectedKeys } from '../rules/readSelectedKeys';
import { getOrCreate } from '../support/objects';
import { strictObjectClass, type SelectionKeys, type StrictObject } from './strayReads';

/** All that is the same for each object at one level of a rule's `selectionSet`. */
export interface PreparedSelection {
  readonly fields: readonly PreparedField[];
  readonly keys: SelectionKeys;
  /** Set with `strict`. */
  readonly Strict: StrictObject | undefined;
}

export interface PreparedField {
  readonly input: RuleInput;
  /** As `nullable` would list it. */
  readonly path: string;
  readonly isNullable: boolean;
  /** False if it is fetched only to see whether it fails. */
  readonly isSeen: boolean;
  /** The fields beside it from which a subgraph computes it, directly or not. */
  readonly required: readonly string[];
  readonly below: PreparedSelection | undefined;
}

/** A policy has one list of inputs for each rule and type. */
const prepared = new WeakMap<readonly RuleInput[], PreparedSelection>();

export function prepareSelection(
  { schema, joinFields }: Policy,
  type: FieldedType,
  rule: CompiledRule,
  ruleInputs: readonly RuleInput[],
): PreparedSelection {
  const typesBelow = (types: readonly FieldedType[], name: string): FieldedType[] =>
    typesReturned(schema, types, name).flatMap((each) => concreteTypes(schema, each));
  const prepare = (
    types: readonly FieldedType[],
    inputs: readonly RuleInput[],
    selected: SelectedKeys | undefined,
    prefix: string,
  ): PreparedSelection => {
    const fields = inputs.map((input) => {
      const path = prefix + input.key;
      const isSeen = !path.split('.').some(isUnseen);
      const { isNullable = false, children } = selected?.get(input.key) ?? {};
      const below =
        input.children &&
        prepare(typesBelow(types, input.name), input.children, children, `${path}.`);
      const required = sourcesOf(joinFields, types, input.name);
      return { input, path, isNullable: isNullable || !isSeen, isSeen, required, below };
    });
    const names = new Set(types.flatMap((each) => Object.keys(each.getFields())));
    const keys = {
      prefix,
      certain: inputs
        .filter(({ key, optional }) => !optional && !isUnseen(key))
        .map(({ key }) => key),
      selected: selected ?? new Map(),
      others: [...names].filter((name) => !selected?.has(name)),
    };
    return { fields, keys, Strict: rule.settings.strict ? strictObjectClass(keys) : undefined };
  };
  return getOrCreate(prepared, ruleInputs, () =>
    prepare([type], ruleInputs, rule.selectedKeys, ''),
  );
}
