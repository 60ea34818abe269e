import {
  doTypesOverlap,
  getArgumentValues,
  getDirectiveValues,
  getNamedType,
  getOperationAST,
  getVariableValues,
  GraphQLIncludeDirective,
  GraphQLSkipDirective,
  isCompositeType,
  isObjectType,
  Kind,
  valueFromASTUntyped,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLCompositeType,
  type GraphQLObjectType,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import type { Holder } from './Guards';

/** A selection set, and the type that the operation knows its objects to have. */
export interface Scope {
  selectionSet: SelectionSetNode;
  type: GraphQLCompositeType;
}

export interface Occurrence {
  node: FieldNode;
  holder: Holder;
  /** The type conditions between the enclosing field and this one. */
  conditions: GraphQLCompositeType[];
}

/** The chosen operation, read after `@skip` and `@include`. */
export class Request {
  readonly operation: OperationDefinitionNode;
  readonly rootType: GraphQLObjectType;
  readonly root: Scope;
  private readonly coerced: Record<string, unknown>;
  private readonly sent: Record<string, unknown> = Object.create(null);

  constructor(
    private readonly schema: GraphQLSchema,
    readonly document: DocumentNode,
    readonly operationName: string | undefined,
    readonly variables: Record<string, unknown>,
  ) {
    this.operation = getOperationAST(document, operationName)!;
    this.rootType = schema.getRootType(this.operation.operation)!;
    this.root = { selectionSet: this.operation.selectionSet, type: this.rootType };
    const definitions = this.operation.variableDefinitions ?? [];
    const { coerced, errors } = getVariableValues(schema, definitions, variables);
    if (errors) throw errors[0];
    this.coerced = coerced;
    for (const { variable, defaultValue } of definitions) {
      const { value: name } = variable.name;
      this.sent[name] = Object.hasOwn(variables, name)
        ? variables[name]
        : defaultValue && valueFromASTUntyped(defaultValue);
    }
  }

  /** The fields of a scope, through its fragments, and the types that those fragments name. */
  read(scope: Scope): { fields: Occurrence[]; types: GraphQLCompositeType[] } {
    const fields: Occurrence[] = [];
    const types: GraphQLCompositeType[] = [];
    const visit = ({ selectionSet, type }: Scope, conditions: GraphQLCompositeType[]) => {
      for (const node of selectionSet.selections) {
        if (getDirectiveValues(GraphQLSkipDirective, node, this.coerced)?.if === true) continue;
        if (getDirectiveValues(GraphQLIncludeDirective, node, this.coerced)?.if === false) continue;
        if (node.kind === Kind.FIELD) {
          const isExempt = node.name.value.startsWith('__');
          if (!isExempt) fields.push({ node, holder: type as Holder, conditions });
          continue;
        }
        const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : this.fragment(node.name.value);
        const name = fragment.typeCondition?.name.value ?? type.name;
        const condition = this.schema.getType(name) as GraphQLCompositeType;
        if (isObjectType(type) && !doTypesOverlap(this.schema, type, condition)) continue;
        const inner = isObjectType(type) ? type : condition;
        if (inner !== type) types.push(inner);
        visit({ selectionSet: fragment.selectionSet, type: inner }, [...conditions, condition]);
      }
    };
    visit(scope, []);
    return { fields, types };
  }

  /** The scope that a field opens, unless it is a leaf. */
  beneath({ node, holder }: Occurrence): Scope[] {
    const type = getNamedType(holder.getFields()[node.name.value].type);
    return isCompositeType(type) ? [{ selectionSet: node.selectionSet!, type }] : [];
  }

  argumentsOf(holder: Holder, node: FieldNode): object {
    return getArgumentValues(holder.getFields()[node.name.value], node, this.coerced);
  }

  suppliedTo(node: FieldNode): Record<string, unknown> {
    return Object.fromEntries(
      node.arguments!.map(({ name, value }) => [name.value, valueFromASTUntyped(value, this.sent)]),
    );
  }

  private fragment(name: string): FragmentDefinitionNode {
    return this.document.definitions.find(
      (node) => node.kind === Kind.FRAGMENT_DEFINITION && node.name.value === name,
    ) as FragmentDefinitionNode;
  }
}
