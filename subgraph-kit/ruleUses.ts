import { Kind } from 'graphql';
import type { ArgumentNode, DirectiveNode, ObjectFieldNode, ValueNode } from 'graphql';

/** The values in one `@authz` that stand for a rule: a name, or `{ Name: parameter }`. */
export function ruleUses({ arguments: args = [] }: DirectiveNode): ValueNode[] {
  const under = (entries: readonly (ArgumentNode | ObjectFieldNode)[], key: string): ValueNode[] =>
    entries.filter(({ name }) => name.value === key).flatMap(({ value }) => itemsOf(value));
  const operands = (item: ValueNode): ValueNode[] =>
    ['and', 'or', 'not'].flatMap((key) => under(fieldsOf(item), key));
  const deep = (item: ValueNode): ValueNode[] => [
    ...under(fieldsOf(item), 'id'),
    ...operands(item).flatMap(deep),
  ];
  return [
    ...under(args, 'rules'),
    ...under(args, 'compositeRules').flatMap(operands),
    ...under(args, 'deepCompositeRules').flatMap(deep),
  ];
}

function itemsOf(value: ValueNode): readonly ValueNode[] {
  return value.kind === Kind.LIST ? value.values : [value];
}

function fieldsOf(value: ValueNode): readonly ObjectFieldNode[] {
  return value.kind === Kind.OBJECT ? value.fields : [];
}
