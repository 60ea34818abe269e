import { isObjectType, Kind, OperationTypeNode, visit, type SelectionNode } from 'graphql';
import type { Guard } from '../policy/Policy';
import type { Budget } from '../support/Budget';
import { getOrCreate } from '../support/objects';
import { selectionSetOf } from './findWatched';
import type { Check, Operation, Plan, Reason, Rewrite, Selection } from './Plan';

type Analysis = Pick<Plan, 'policy' | 'operation' | 'root' | 'rootCheck'>;

export interface Deniable {
  readonly stoppedIf: Rewrite['stoppedIf'];
  /** The selections that need a gate, and why. */
  readonly reasonsByNode: ReadonlyMap<SelectionNode, ReadonlySet<Reason>>;
}

/** Finds what can be denied up front, and where a gate keeps it from being fetched. */
export function findDeniable(
  analysis: Analysis,
  selections: readonly Selection[],
  budget: Budget,
): Deniable {
  const { root, operation, policy } = analysis;
  // A denied root field of a mutation or subscription rejects the operation instead.
  const gatesRoot = operation.definition.operation === OperationTypeNode.QUERY;
  const passed = findPassed(analysis, selections);
  const byNode = new Map<SelectionNode, { scopes: Check[][]; isNew: boolean }>();
  for (const selection of selections) {
    const isPassed = ({ guard, call }: Check): boolean =>
      !call && demandsOf(guard).every((demand) => passed.get(selection)!.has(demand));
    for (const { node, named } of selection.sites) {
      const checks = gatesRoot || selection.scope !== root.scope ? named.filter(canDeny) : [];
      const found = getOrCreate(byNode, node, () => ({ scopes: [], isNew: false }));
      found.scopes.push(checks);
      found.isNew ||= !checks.every(isPassed);
    }
  }

  const shared = new Map<string, { reason: Reason; first: Check[]; seen: Set<Check> }>();
  const stoppedIf = new Map<SelectionNode, Reason>();
  for (const [node, { scopes, isNew }] of byNode) {
    if (!isNew || scopes.some((checks) => checks.length === 0)) continue;
    // Checks that make the same decision share a gate, which the first of them to deny closes.
    const key =
      scopes.length === 1
        ? scopes[0]!.map(({ id, guard, call }) => (call ? id : decisionOf(guard))).join('\n\n')
        : JSON.stringify(scopes.map((checks) => checks.map(({ id }) => id)));
    const { reason, first, seen } = getOrCreate(shared, key, () => ({
      reason: { kind: 'denied', scopes } as const,
      first: scopes[0]!,
      seen: new Set(scopes[0]),
    }));
    for (const check of scopes[0]!) if (!seen.has(check) && seen.add(check)) first.push(check);
    stoppedIf.set(node, reason);
  }

  // Planners go wrong on a condition on a fragment, so its gate goes on the fields inside it. In a
  // fragment that is also spread elsewhere, it can do so only if it denies the fragment's own type.
  let spreads: Map<string, number> | undefined;
  const canEnter = (name: string, reason: Reason): boolean => {
    if ((spreads ??= countSpreads(operation)).get(name) === 1) return true;
    const type = policy.schema.getType(operation.fragments.get(name)!.typeCondition.name.value);
    return (
      isObjectType(type) && shared.get(decisionOf(policy.guards.get(type.name)))?.reason === reason
    );
  };
  const reasonsByNode = new Map<SelectionNode, Set<Reason>>();
  const place = (node: SelectionNode, reason: Reason): void => {
    budget.spend(1);
    if (!byNode.has(node) || (node.kind === Kind.FIELD && node.name.value === '__typename')) return;
    const staysHere =
      node.kind === Kind.FIELD ||
      (node.kind === Kind.FRAGMENT_SPREAD && !canEnter(node.name.value, reason));
    if (staysHere) getOrCreate(reasonsByNode, node, () => new Set()).add(reason);
    else for (const inner of selectionSetOf(node, operation)!.selections) place(inner, reason);
  };
  for (const [node, reason] of stoppedIf) place(node, reason);
  return { stoppedIf, reasonsByNode };
}

/**
 * For each selection, the demands that every way to it has already made. With no arguments a rule
 * runs once in a request, so these cannot deny there, and need no second gate.
 */
function findPassed(
  { root, rootCheck }: Analysis,
  selections: readonly Selection[],
): Map<Selection, ReadonlySet<string>> {
  const passed = new Map([[root, new Set(demandsOf(rootCheck?.guard))]]);
  // Each selection is listed after all those beneath it.
  for (const selection of selections.toReversed()) {
    const above = passed.get(selection)!;
    for (const { named, child } of selection.sites) {
      if (!child) continue;
      const own = named.flatMap(({ guard, call }) => (call ? [] : demandsOf(guard)));
      const here = own.length > 0 ? new Set([...above, ...own]) : above;
      const other = passed.get(child);
      passed.set(child, other ? new Set([...other].filter((demand) => here.has(demand))) : here);
    }
  }
  return passed;
}

/** The attachments that can deny up front, by their text. */
function demandsOf(guard: Guard | undefined): string[] {
  return guard?.attachments.flatMap(({ hasPreRules, text }) => (hasPreRules ? text : [])) ?? [];
}

function decisionOf(guard: Guard | undefined): string {
  return `\n${demandsOf(guard).join('\n')}`;
}

function canDeny({ guard, call }: Check): boolean {
  return Boolean(guard?.logic.hasPreRules || call?.hasGuardedInputs);
}

function countSpreads({ document }: Operation): Map<string, number> {
  const counts = new Map<string, number>();
  visit(document, {
    FragmentSpread: ({ name: { value } }) => void counts.set(value, (counts.get(value) ?? 0) + 1),
  });
  return counts;
}
