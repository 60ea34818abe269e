import { Kind, type FieldNode, type SelectionNode, type SelectionSetNode } from 'graphql';
import { getOrCreate } from '../support/objects';
import type { OnDeny, Operation, Selection, Watch } from './Plan';

/**
 * Marks syntax nodes and not sites: the rewrite changes a fragment's one text for all its scopes,
 * so what it adds for one scope has to be removed in each.
 */
export function findWatched(
  operation: Operation,
  selections: readonly Selection[],
  onDeny: OnDeny,
): Watch {
  const nodes = new Set<SelectionNode>();
  const entered = new Set<FieldNode>();
  for (const site of selections.flatMap(({ sites }) => sites)) {
    // In reject mode a named denial ends the request, and no response is left to mask.
    if (onDeny !== 'reject' && site.named.length > 0) nodes.add(site.node);
    if (site.kind !== 'field') continue;
    if (site.objectChecks.size > 0) entered.add(site.node);
    if (site.objectChecks.size > 0 || site.fieldChecks.size > 0) nodes.add(site.node);
  }

  const inUse = new Set(selections.map(({ node }) => node));
  const results = new Map<SelectionSetNode, boolean>();
  const holdsCheck = (set: SelectionSetNode | undefined): boolean =>
    set !== undefined &&
    inUse.has(set) &&
    getOrCreate(results, set, () => {
      for (const node of set.selections) {
        if (!holdsCheck(selectionSetOf(node, operation))) continue;
        nodes.add(node);
        if (node.kind === Kind.FIELD) entered.add(node);
      }
      return set.selections.some((node) => nodes.has(node));
    });
  holdsCheck(operation.definition.selectionSet);
  return { nodes, entered };
}

export function selectionSetOf(
  node: SelectionNode,
  { fragments }: Operation,
): SelectionSetNode | undefined {
  return (node.kind === Kind.FRAGMENT_SPREAD ? fragments.get(node.name.value)! : node).selectionSet;
}
