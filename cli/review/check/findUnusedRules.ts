import type { Policy } from '../../../coprocessor/src/policy/Policy';
import { ruleNamesIn } from '../../../coprocessor/src/policy/readDeclaration';
import { apolloDirective } from '../../../coprocessor/src/policy/readJoins';
import type { Supergraph } from '../../../coprocessor/src/policy/readSupergraph';
import { schemaElements } from '../../../coprocessor/src/policy/schemaElements';
import type { CompositeRule, RulesObject } from '../../../coprocessor/src/rules/Rule';
import type { Unplaced } from './Finding';

/** Finds the rules that no declaration, `@policy` or composite in use refers to. */
export function findUnusedRules(
  { schema }: Supergraph,
  policy: Policy,
  rules: RulesObject,
  alsoUsed: readonly string[],
): Unplaced[] {
  const routerPolicy = apolloDirective(schema, 'policy', 'policy');
  const used = new Set<unknown>([
    ...alsoUsed,
    ...[...policy.attachments.values()].flat().flatMap((each) => ruleNamesIn(each.declaration)),
    ...[...schemaElements(schema)]
      .flatMap(({ definition }) => routerPolicy(definition))
      .flatMap(({ policies }) => [policies].flat(2)),
  ]);

  const entries = Object.entries(rules);
  const operands = new Set<unknown>();
  const pending = entries.filter(([name]) => used.has(name)).map(([, rule]) => rule);
  for (const Rule of pending) {
    const instance = new Rule({ fieldArgs: {} }) as Partial<CompositeRule>;
    for (const operand of instance.getRules?.() ?? []) {
      if (!operands.has(operand)) pending.push(operand);
      operands.add(operand);
    }
  }

  return entries
    .filter(([name, rule]) => !used.has(name) && !operands.has(rule))
    .map(([name]) => ({
      severity: 'warning',
      kind: 'unused-rule',
      coordinate: `rules.${name}`,
      message: 'It guards nothing. Attach it with @authz or authSchema, or remove it.',
    }));
}
