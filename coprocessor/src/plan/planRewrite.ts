import type { SelectionNode } from 'graphql';
import { isConcrete } from '../policy/concreteTypes';
import type { Budget } from '../support/Budget';
import { findDeniable, type Deniable } from './findDeniable';
import { GateTable } from './Gates';
import { InputPlanner } from './InputPlanner';
import type { Gate, Plan, Reason, Rewrite, Selection } from './Plan';
import { planStreaming } from './planStreaming';
import { readConditions } from './readSelections';

type Analysis = Pick<
  Plan,
  'policy' | 'onDeny' | 'operation' | 'root' | 'rootCheck' | 'watch' | 'positions'
>;

const NOTHING_DENIABLE: Deniable = { stoppedIf: new Map(), reasonsByNode: new Map() };
const CHECKED: Reason = { kind: 'checked' };

/** Works out what has to change in a document. `source` is its text, to keep our names apart. */
export function planRewrite(
  analysis: Analysis,
  selections: readonly Selection[],
  source: () => string,
  budget: Budget,
): Rewrite | undefined {
  const { policy, watch, root, rootCheck, positions } = analysis;
  const checksRoot = Boolean(rootCheck?.guard?.logic.hasPostRules);
  if (watch.nodes.size === 0 && !checksRoot) return undefined;

  const prefix = choosePrefix(source());
  const gates = new GateTable(prefix);
  const { stoppedIf, reasonsByNode } =
    analysis.onDeny === 'reject' ? NOTHING_DENIABLE : findDeniable(analysis, selections, budget);
  const gateByNode = new Map<SelectionNode, Gate>();
  for (const [node, reasons] of reasonsByNode) {
    const ownInclude = readConditions(node)!.filter(({ includeIf }) => includeIf);
    gateByNode.set(node, gates.for(reasons, ownInclude));
  }

  for (const { node, sites } of gateByNode.size > 0 ? selections : []) {
    for (const site of sites) {
      if (site.kind === 'field' && gateByNode.has(site.node)) positions.markGated(node, site.key);
    }
  }

  const inputs = new InputPlanner(analysis, prefix, gates, (node) => gateByNode.has(node), budget);
  if (rootCheck) inputs.addInputs(root, new Map([[root.scope.name, rootCheck]]), []);
  for (const selection of selections) {
    for (const site of selection.sites) {
      if (site.kind !== 'field') continue;
      inputs.addInputs(selection, site.fieldChecks, site.conditions);
      if (!site.child || !watch.entered.has(site.node)) continue;
      inputs.addInputs(site.child, site.objectChecks, []);
      if (!isConcrete(policy.schema, site.child.scope)) inputs.addTypename(site.child);
    }
  }

  const { appended } = inputs;
  const addsFields = appended.size > 0;
  // With nothing to remove from chunks, a caller whom no response check concerns can stream.
  const mayStream = !addsFields && !watch.hasSuspects && !watch.hasVeiledTypes;
  const streams = planStreaming(
    analysis,
    checksRoot,
    mayStream ? () => gates.for([CHECKED]) : undefined,
  );
  if (!addsFields && streams.size === 0 && stoppedIf.size === 0) return undefined;
  return { prefix, addsFields, gates: gates.all, gateByNode, stoppedIf, appended, streams };
}

function choosePrefix(source: string): string {
  const taken = new Set(source.match(/_authz\d*(?=_)/g));
  let stem = '_authz';
  for (let n = 1; taken.has(stem); n++) stem = `_authz${n}`;
  return `${stem}_`;
}
