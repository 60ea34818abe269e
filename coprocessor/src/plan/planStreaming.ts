import {
  Kind,
  visit,
  type ArgumentNode,
  type DirectiveNode,
  type SelectionNode,
  type SelectionSetNode,
  type VariableDefinitionNode,
} from 'graphql';
import { getOrCreate } from '../support/objects';
import { fieldSites } from './fieldSites';
import { selectionSetOf } from './findWatched';
import type { Operation, Plan, Rewrite } from './Plan';

/** The root response keys with a check on or beneath them. No later chunk may hold one. */
export function watchedRootKeys({ root, watch }: Pick<Plan, 'root' | 'watch'>): Set<string> {
  const watched = fieldSites([root]).filter(({ node }) => watch.nodes.has(node));
  return new Set(watched.map(({ key }) => key));
}

/**
 * A later chunk lacks its parents' data, so a root field that holds a check has to arrive whole in
 * the first one. Turns off `@defer` and `@stream` in and around such fields, and leaves the rest.
 */
export function planStreaming(
  plan: Pick<Plan, 'operation' | 'root' | 'watch'>,
  checksRoot: boolean,
  gateVariable: (() => string) | undefined,
): Pick<Rewrite, 'directives' | 'unusedVariables'> {
  const { operation } = plan;
  const keys = watchedRootKeys(plan);
  const directives = new Map<DirectiveNode, DirectiveNode | null>();

  const turnOff = (node: SelectionNode): void => {
    for (const directive of node.directives ?? []) {
      if (directive.name.value !== 'defer' && directive.name.value !== 'stream') continue;
      const args = directive.arguments ?? [];
      const canGate = gateVariable && !args.some(({ name }) => name.value === 'if');
      const gated = canGate && { ...directive, arguments: [...args, ifArgument(gateVariable())] };
      directives.set(directive, gated || null);
    }
  };

  const inside = new Set<SelectionSetNode>();
  const results = new Map<SelectionSetNode, boolean>();
  const holdsWatchedKey = (set: SelectionSetNode): boolean =>
    getOrCreate(results, set, () => {
      const watched = set.selections.filter((node) =>
        node.kind === Kind.FIELD
          ? checksRoot || keys.has((node.alias ?? node.name).value)
          : holdsWatchedKey(selectionSetOf(node, operation)!),
      );
      for (const node of watched) {
        turnOff(node);
        if (node.kind === Kind.FIELD && node.selectionSet) inside.add(node.selectionSet);
      }
      return watched.length > 0;
    });
  holdsWatchedKey(operation.definition.selectionSet);

  for (const { selections } of inside) {
    for (const node of selections) {
      turnOff(node);
      const below = selectionSetOf(node, operation);
      if (below) inside.add(below);
    }
  }
  return { directives, unusedVariables: findUnusedVariables(operation, directives) };
}

function findUnusedVariables(
  { document, definition }: Operation,
  directives: Rewrite['directives'],
): Set<VariableDefinitionNode> {
  if (directives.size === 0) return new Set();
  const used = new Set<string>();
  visit(document, {
    VariableDefinition: () => false,
    Directive: (node) => (directives.get(node) === null ? false : undefined),
    Variable: (node) => void used.add(node.name.value),
  });
  const defined = definition.variableDefinitions ?? [];
  return new Set(defined.filter(({ variable }) => !used.has(variable.name.value)));
}

export function ifArgument(variable: string): ArgumentNode {
  return {
    kind: Kind.ARGUMENT,
    name: { kind: Kind.NAME, value: 'if' },
    value: { kind: Kind.VARIABLE, name: { kind: Kind.NAME, value: variable } },
  };
}
