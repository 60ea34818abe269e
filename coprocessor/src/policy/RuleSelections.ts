import {
  doTypesOverlap,
  GraphQLError,
  isCompositeType,
  Kind,
  NoUnusedFragmentsRule,
  parse,
  Source,
  specifiedRules,
  TypeInfo,
  UniqueFragmentNamesRule,
  validate,
  visit,
  visitWithTypeInfo,
  type ASTNode,
  type ASTVisitor,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLCompositeType,
  type GraphQLSchema,
  type SelectionNode,
  type SelectionSetNode,
  type ValidationContext,
} from 'graphql';
import { messageOf } from '../support/messageOf';

/** Stands in where nothing else is left to select. */
const TYPENAME: FieldNode = { kind: Kind.FIELD, name: { kind: Kind.NAME, value: '__typename' } };

const RULES = [
  ...specifiedRules.filter(
    (rule) => rule !== NoUnusedFragmentsRule && rule !== UniqueFragmentNamesRule,
  ),
  ConstantRule,
];

export interface RuleSelection {
  /** Absent if it does not parse. */
  readonly selectionSet: SelectionSetNode | undefined;
  /** Complete only after `validate`. */
  readonly errors: string[];
}

/**
 * Parses rules' selection sets, and validates them all in one pass: each call of graphql-js's
 * `validate` takes time in proportion to the schema.
 */
export class RuleSelections {
  private readonly fragments: FragmentDefinitionNode[] = [];
  private readonly errorsBySource = new Map<Source | undefined, string[]>();

  constructor(private readonly schema: GraphQLSchema) {}

  /** One that is `inherited` was written for an interface, and may name its other implementers. */
  add(type: GraphQLCompositeType, text: string, inherited: boolean): RuleSelection {
    const source = new Source(`fragment Rule${this.fragments.length} on ${type.name} ${text}\n`);
    let document: DocumentNode;
    try {
      document = parse(source);
    } catch (error) {
      return { selectionSet: undefined, errors: [messageOf(error)] };
    }
    if (document.definitions.length > 1) {
      return {
        selectionSet: undefined,
        errors: ['It must be one selection set, such as "{ id }".'],
      };
    }
    if (inherited) document = withoutImpossibleFragments(this.schema, document);

    const fragment = document.definitions[0] as FragmentDefinitionNode;
    const errors: string[] = [];
    this.fragments.push(fragment);
    this.errorsBySource.set(source, errors);
    return { selectionSet: fragment.selectionSet, errors };
  }

  validate(): void {
    const document = { kind: Kind.DOCUMENT, definitions: this.fragments } as const;
    for (const error of validate(this.schema, document, RULES, { maxErrors: Infinity })) {
      const errors = this.errorsBySource.get(error.source);
      if (!errors) throw error;
      errors.push(error.message);
    }
  }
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

/** A rule's input must not depend on the request, and has no document to hold fragments. */
function ConstantRule(context: ValidationContext): ASTVisitor {
  const refuse =
    (what: string) =>
    (node: ASTNode): void =>
      context.reportError(new GraphQLError(`It cannot hold ${what}.`, { nodes: node }));
  return {
    Variable: refuse('a variable'),
    Directive: refuse('a directive'),
    FragmentSpread: refuse('a fragment spread; use an inline fragment'),
    StringValue: (node) => (node.block ? refuse('a block string')(node) : undefined),
  };
}
