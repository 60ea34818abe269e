import { typeFromAST, visit, type GraphQLInputType } from 'graphql';
import type { Policy } from '../policy/Policy';
import { CheckTable } from './CheckTable';
import { ClientFields } from './ClientFields';
import { fieldSites } from './fieldSites';
import { findWatched } from './findWatched';
import type { DocumentLimits } from './parseDocument';
import type { OnDeny, Operation, Plan } from './Plan';
import { planRewrite } from './planRewrite';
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
): Plan {
  const { onDeny } = options;
  const table = new CheckTable(policy);
  const { root, all } = readSelections(policy.schema, operation, table, options);
  // Introspection is exempt from the root type's rules.
  const selectsData = fieldSites([root]).some(({ definition }) => definition);
  const rootCheck = selectsData ? table.forType(root.scope).named : undefined;
  const watch = findWatched(operation, all, onDeny);
  const analysis = { policy, onDeny, operation, root, rootCheck, checks: table.all, watch };
  const clientFields = new ClientFields(all);

  const sites = all.flatMap((selection) => selection.sites);
  const conditionVariables = [
    ...new Set(sites.flatMap(({ conditions }) => conditions.map(({ variable }) => variable))),
  ];
  const neededLater = new Set(conditionVariables);
  for (const { guard, call } of table.all) {
    if (!guard?.logic.hasPostRules) continue;
    for (const arg of call?.node.arguments ?? []) {
      visit(arg, { Variable: ({ name }) => void neededLater.add(name.value) });
    }
  }
  const variables = (operation.definition.variableDefinitions ?? []).map((node) => ({
    name: node.variable.name.value,
    type: typeFromAST(policy.schema, node.type) as GraphQLInputType,
    node,
  }));

  return {
    ...analysis,
    variables,
    responseVariables: variables.filter(({ name }) => neededLater.has(name)),
    conditionVariables,
    untrustedKeys: clientFields.untrustedKeys,
    hasAliases: clientFields.hasAliases,
    rewrite: planRewrite(analysis, all, clientFields, source),
    size: sites.length + table.all.length,
  };
}
