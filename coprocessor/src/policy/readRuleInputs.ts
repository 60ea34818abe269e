import {
  Kind,
  type FieldNode,
  type GraphQLSchema,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import { getOrCreate } from '../support/objects';
import { printOneLine } from '../support/printOneLine';
import { matches, type FieldedType } from './concreteTypes';
import type { RuleInput } from './Policy';

/** The fields that a rule's selection takes from an object of `type`. */
export function readRuleInputs(
  schema: GraphQLSchema,
  type: FieldedType,
  selectionSet: SelectionSetNode,
): RuleInput[] {
  const flatten = (selection: SelectionNode): SelectionNode[] => {
    if (selection.kind !== Kind.INLINE_FRAGMENT) return [selection];
    const condition = schema.getType(selection.typeCondition?.name.value ?? type.name);
    return matches(schema, condition, type)
      ? selection.selectionSet.selections.flatMap(flatten)
      : [];
  };
  return toInputs(selectionSet.selections.flatMap(flatten).map(unconditional));
}

const TYPENAME: FieldNode = { kind: Kind.FIELD, name: { kind: Kind.NAME, value: '__typename' } };

/** A rule that selects `__typename` under a type condition must not get it elsewhere too. */
function mayLackTypename(inputs: readonly RuleInput[] = []): boolean {
  return inputs.some(
    ({ key, optional, children }) =>
      (key === '__typename' && optional) || mayLackTypename(children),
  );
}

/**
 * Adds `__typename` to each field that selects only fragments. Where none of them can match, as when
 * an implementer narrows the field's type, Apollo Router would not fetch the field, and call it null.
 */
function withTypenames(set: SelectionSetNode, isOfField = true): SelectionSetNode {
  const selections = set.selections.map((node): SelectionNode => {
    if (node.kind === Kind.FRAGMENT_SPREAD || !node.selectionSet) return node;
    return { ...node, selectionSet: withTypenames(node.selectionSet, node.kind === Kind.FIELD) };
  });
  if (isOfField && selections.every(({ kind }) => kind !== Kind.FIELD)) selections.push(TYPENAME);
  return { ...set, selections };
}

interface Occurrence<Node = SelectionNode> {
  readonly node: Node;
  readonly optional: boolean;
}

function unconditional(node: SelectionNode): Occurrence {
  return { node, optional: false };
}

function toInputs(occurrences: readonly Occurrence[]): RuleInput[] {
  const byKey = new Map<string, Array<Occurrence<FieldNode>>>();
  const collect = ({ node, optional }: Occurrence): void => {
    if (node.kind === Kind.FIELD) {
      getOrCreate(byKey, (node.alias ?? node.name).value, () => []).push({ node, optional });
    } else if (node.kind === Kind.INLINE_FRAGMENT) {
      for (const child of node.selectionSet.selections) {
        collect({ node: child, optional: optional || node.typeCondition !== undefined });
      }
    }
  };
  occurrences.forEach(collect);

  return [...byKey].map(([key, fields]) => {
    const first = fields[0]!.node;
    const below = fields.flatMap(({ node, optional }) =>
      (node.selectionSet?.selections ?? []).map((child) => ({
        node: child,
        optional: optional && fields.length > 1,
      })),
    );
    const children = first.selectionSet && toInputs(below);
    const selectionSet = first.selectionSet && {
      ...first.selectionSet,
      selections: below.map(({ node }) => node),
    };
    const optional = fields.every((field) => field.optional);
    const plain =
      !optional &&
      key === first.name.value &&
      !first.arguments?.length &&
      (children?.every((child) => child.plain) ?? true);
    const args = first.arguments?.map(printOneLine).join(', ');
    const head = args ? `${first.name.value}(${args})` : first.name.value;
    const fetched =
      selectionSet && (mayLackTypename(children) ? selectionSet : withTypenames(selectionSet));
    const text = fetched ? `${head} ${printOneLine(fetched)}` : head;
    return { key, name: first.name.value, head, text, plain, optional, children };
  });
}
