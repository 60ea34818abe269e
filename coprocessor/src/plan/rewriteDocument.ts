import {
  Kind,
  parse,
  type DocumentNode,
  type FragmentDefinitionNode,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import type { Operation, Rewrite } from './Plan';
import { ifArgument } from './planStreaming';

/** The rewrite as a syntax tree. The client's nodes keep their locations, and so do their errors. */
export function rewriteDocument(operation: Operation, rewrite: Rewrite): DocumentNode {
  const rewriteSet = (set: SelectionSetNode): SelectionSetNode => {
    const added = rewrite.appended.get(set);
    const ours = added ? parseOperation(`{ ${[...added].join(' ')} }`).selectionSet.selections : [];
    return { ...set, selections: [...set.selections.map(rewriteSelection), ...ours] };
  };

  const rewriteSelection = (node: SelectionNode): SelectionNode => {
    const directives = (node.directives ?? []).flatMap((directive) => {
      const replacement = rewrite.directives.get(directive);
      return replacement === undefined ? directive : (replacement ?? []);
    });
    const rewritten =
      node.kind !== Kind.FRAGMENT_SPREAD && node.selectionSet
        ? { ...node, directives, selectionSet: rewriteSet(node.selectionSet) }
        : { ...node, directives };
    const gate = rewrite.gateByNode.get(node);
    return gate ? includeIf(gate.variable, rewritten) : rewritten;
  };

  const { definition, fragments } = operation;
  const gateDefinitions = rewrite.gates.flatMap(
    ({ variable }) =>
      parseOperation(`query ($${variable}: Boolean! = true) { a }`).variableDefinitions!,
  );
  const kept = definition.variableDefinitions?.filter((node) => !rewrite.unusedVariables.has(node));
  return {
    kind: Kind.DOCUMENT,
    definitions: [
      {
        ...definition,
        variableDefinitions: [...gateDefinitions, ...(kept ?? [])],
        selectionSet: rewriteSet(definition.selectionSet),
      },
      ...[...fragments.values()].map((node): FragmentDefinitionNode => ({
        ...node,
        selectionSet: rewriteSet(node.selectionSet),
      })),
      ...rewrite.fragments.flatMap((source) => parse(source, { noLocation: true }).definitions),
    ],
  };
}

function includeIf(variable: string, node: SelectionNode): SelectionNode {
  const name = { kind: Kind.NAME, value: 'include' } as const;
  return {
    kind: Kind.INLINE_FRAGMENT,
    directives: [{ kind: Kind.DIRECTIVE, name, arguments: [ifArgument(variable)] }],
    selectionSet: { kind: Kind.SELECTION_SET, selections: [node] },
  };
}

function parseOperation(source: string): OperationDefinitionNode {
  return parse(source, { noLocation: true }).definitions[0] as OperationDefinitionNode;
}
