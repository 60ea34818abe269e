import { buildGuards } from '../../coprocessor/src/policy/buildGuards';
import { collectDeclarations } from '../../coprocessor/src/policy/collectDeclarations';
import type { PolicyOptions } from '../../coprocessor/src/policy/compilePolicy';
import { AUTHZ_SPEC, linkedDirectiveName, readLinks } from '../../coprocessor/src/policy/links';
import type { Policy } from '../../coprocessor/src/policy/Policy';
import type { Problem } from '../../coprocessor/src/policy/PolicyError';
import { readAttachments } from '../../coprocessor/src/policy/readAttachments';
import { readDeclaration, ruleNamesIn } from '../../coprocessor/src/policy/readDeclaration';
import type { Supergraph } from '../../coprocessor/src/policy/readSupergraph';
import { directivesOf } from '../../coprocessor/src/policy/schemaElements';
import { preExecRule } from '../../coprocessor/src/rules/builders';
import type { RulesObject } from '../../coprocessor/src/rules/Rule';
import { ruleFactory } from '../../coprocessor/src/rules/ruleFactory';
import { RuleSet } from '../../coprocessor/src/rules/RuleSet';

export interface Draft {
  /** For reading only: it must never be enforced. */
  readonly policy: Policy;
  readonly problems: readonly Problem[];
}

/**
 * As much of a policy as can be worked out, where `compilePolicy` would refuse it. A name that the
 * config lacks stands for a pre-exec rule of its own, one for each parameter.
 */
export function draftPolicy({ schema, apiSchema }: Supergraph, options: PolicyOptions): Draft {
  const problems: Problem[] = [];
  const link = readLinks(directivesOf(schema)).find(({ identity }) => identity === AUTHZ_SPEC);
  const { authSchema, authSchemaKey = '__authz' } = options;
  const directiveName = link ? linkedDirectiveName(link, 'authz') : 'authz';
  const sources = { directiveName, authSchema, authSchemaKey };
  const declarations = collectDeclarations(schema, sources, problems);

  const named = new Set(declarations.flatMap(({ config }) => namesIn(config)));
  const unknownRules = [...named].filter((name) => !Object.hasOwn(options.rules, name));
  const standIn = (): RulesObject[string] => ruleFactory(() => preExecRule()(() => false));
  const standIns = unknownRules.map((name) => [name, standIn()] as const);
  const rules = new RuleSet({ ...options.rules, ...Object.fromEntries(standIns) });
  for (const { name, message } of rules.problems) {
    problems.push({ kind: 'invalid-rule', coordinate: `rules.${name}`, message });
  }

  const attachments = readAttachments(schema, declarations, rules, problems);
  const guards = buildGuards(schema, apiSchema, attachments, problems);
  const none = new Set<string>();
  const unused = {
    guardedInputTypes: none,
    guardedNames: none,
    veiledTypes: none,
    fetchesApart: () => false,
    hasRouterPolicies: false,
    fingerprint: '',
  };
  const policy = { schema: apiSchema, rules, guards, attachments, ...unused };
  return { policy, problems };
}

/** The rules that the arguments of one `@authz` name; none if they are malformed. */
export function namesIn(config: unknown): string[] {
  try {
    return ruleNamesIn(readDeclaration(config));
  } catch {
    return [];
  }
}
