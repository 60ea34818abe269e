import {
  doTypesOverlap,
  GraphQLError,
  isAbstractType,
  isCompositeType,
  Kind,
  NoUnusedFragmentsRule,
  parse,
  print,
  specifiedRules,
  TypeInfo,
  validate,
  visit,
  visitWithTypeInfo,
  type ASTVisitor,
  type DocumentNode,
  type FieldNode,
  type GraphQLCompositeType,
  type GraphQLObjectType,
  type GraphQLSchema,
  type SelectionNode,
  type SelectionSetNode,
  type ValidationContext,
} from 'graphql';
import { getOrCreate } from '../support/objects';
import type { RuleInput } from './Policy';

/** Stands in where nothing else is left to select. */
const TYPENAME: FieldNode = { kind: Kind.FIELD, name: { kind: Kind.NAME, value: '__typename' } };

const RULES = [...specifiedRules.filter((rule) => rule !== NoUnusedFragmentsRule), ConstantRule];

/**
 * Parses a rule's `selectionSet` and validates it on `type`. Throws with the cause. One that is
 * `inherited` was written for an interface, and may have fragments for its other implementers.
 */
export function parseRuleSelection(
  schema: GraphQLSchema,
  type: GraphQLCompositeType,
  source: string,
  inherited: boolean,
): SelectionSetNode {
  const parsed = parse(`fragment RuleInput on ${type.name} ${source}\n`, { noLocation: true });
  const document = inherited ? withoutImpossibleFragments(schema, parsed) : parsed;
  const [fragment, extra] = document.definitions;
  if (extra || fragment?.kind !== Kind.FRAGMENT_DEFINITION) {
    throw new Error('It must be one selection set, such as "{ id }".');
  }
  const errors = validate(schema, document, RULES);
  if (errors.length > 0) throw new Error(errors.map(({ message }) => message).join(' '));
  return fragment.selectionSet;
}

function withoutImpossibleFragments(schema: GraphQLSchema, document: DocumentNode): DocumentNode {
  const info = new TypeInfo(schema);
  const isPossible = (node: SelectionNode): boolean => {
    if (node.kind !== Kind.INLINE_FRAGMENT || !node.typeCondition) return true;
    const [parent, condition] = [
      info.getParentType(),
      schema.getType(node.typeCondition.name.value),
    ];
    return !parent || !isCompositeType(condition) || doTypesOverlap(schema, parent, condition);
  };
  const leave = (node: SelectionSetNode): SelectionSetNode => {
    const selections = node.selections.filter(isPossible);
    return { ...node, selections: selections.length > 0 ? selections : [TYPENAME] };
  };
  return visit(document, visitWithTypeInfo(info, { SelectionSet: { leave } }));
}

/** The fields that a rule's selection takes from an object of `type`. */
export function readRuleInputs(
  schema: GraphQLSchema,
  type: GraphQLObjectType,
  selectionSet: SelectionSetNode,
): RuleInput[] {
  const flatten = (selection: SelectionNode): SelectionNode[] => {
    if (selection.kind !== Kind.INLINE_FRAGMENT) return [selection];
    const condition = schema.getType(selection.typeCondition?.name.value ?? type.name);
    const applies =
      condition === type || (isAbstractType(condition) && schema.isSubType(condition, type));
    return applies ? selection.selectionSet.selections.flatMap(flatten) : [];
  };
  return toInputs(selectionSet.selections.flatMap(flatten).map(unconditional));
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
    const text = print({ ...first, alias: undefined, selectionSet }).replace(/\n\s*/g, ' ');
    return { key, text, plain, optional, children };
  });
}

/** A rule's input must not depend on the request, and has no document to hold fragments. */
function ConstantRule(context: ValidationContext): ASTVisitor {
  const refuse = (what: string) => (): void =>
    context.reportError(new GraphQLError(`It cannot hold ${what}.`));
  return {
    Variable: refuse('a variable'),
    Directive: refuse('a directive'),
    FragmentSpread: refuse('a fragment spread; use an inline fragment'),
    StringValue: ({ block }) => (block ? refuse('a block string')() : undefined),
  };
}
