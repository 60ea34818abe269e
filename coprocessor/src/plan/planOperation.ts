import { typeFromAST, visit, type GraphQLInputType } from 'graphql';
import type { Policy } from '../policy/Policy';
import type { Budget } from '../support/Budget';
import { CheckTable } from './CheckTable';
import { fieldSites } from './fieldSites';
import { findWatched } from './findWatched';
import type { DocumentLimits } from './parseDocument';
import type { OnDeny, Operation, Plan } from './Plan';
import { planRewrite } from './planRewrite';
import { Positions } from './Positions';
import { readSelections } from './readSelections';

export interface PlanOptions extends DocumentLimits {
  readonly onDeny: OnDeny;
}

/** Plans a valid operation. `source` gives its text, and is called only if it is rewritten. */
export function planOperation(
  policy: Policy,
  operation: Operation,
  source: () => string,
  options: PlanOptions,
  budget: Budget,
): Plan {
  const { onDeny } = options;
  const table = new CheckTable(policy);
  const { root, all } = readSelections(policy.schema, operation, table, options);
  // Introspection is exempt from the root type's rules.
  const selectsData = fieldSites([root]).some(({ definition }) => definition);
  const rootCheck = selectsData ? table.forType(root.scope).named : undefined;
  const positions = new Positions(policy.schema, operation);
  const watch = findWatched({ policy, onDeny, operation, positions }, all);
  const analysis = { policy, onDeny, operation, root, rootCheck, watch, positions };

  const sites = all.flatMap((selection) => selection.sites);
  const conditionVariables = [
    ...new Set(sites.flatMap(({ conditions }) => conditions.map(({ variable }) => variable))),
  ];
  const neededLater = new Set(conditionVariables);
  const calledLater = table.all.map(({ guard, call }) => guard?.logic.hasPostRules && call?.node);
  for (const node of new Set(calledLater)) {
    for (const arg of (node && node.arguments) || []) {
      visit(arg, { Variable: ({ name }) => void neededLater.add(name.value) });
    }
  }
  const variables = (operation.definition.variableDefinitions ?? []).map((node) => ({
    name: node.variable.name.value,
    type: typeFromAST(policy.schema, node.type) as GraphQLInputType,
    node,
  }));

  const rewrite = planRewrite(analysis, all, source, budget);
  const added = [...(rewrite?.appended.values() ?? [])].map(({ additions }) => additions.length);

  return {
    ...analysis,
    variables,
    responseVariables: variables.filter(({ name }) => neededLater.has(name)),
    conditionVariables,
    checks: table.all,
    rewrite,
    size: added.reduce((sum, count) => sum + count, sites.length + table.all.length),
  };
}
