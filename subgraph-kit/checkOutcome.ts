import { Kind, valueFromASTUntyped } from 'graphql';
import type { ASTNode, DirectiveNode } from 'graphql';
import { ON_DENY } from './authzSpec';
import { ruleUses } from './ruleUses';

/** The arguments that v1.1 adds. One of the wrong type is reported by `checkArguments`. */
interface Outcome {
  readonly hasRules: boolean;
  readonly onDeny: string | undefined;
  readonly redact: string | undefined;
  readonly dryRun: boolean;
  readonly isPublic: boolean;
}

export function readOutcome(directive: DirectiveNode): Outcome {
  const given = new Map(
    directive.arguments?.map(({ name, value }) => [name.value, valueFromASTUntyped(value)]),
  );
  const text = (value: unknown): string | undefined =>
    typeof value === 'string' ? value : undefined;
  return {
    hasRules: ruleUses(directive).length > 0,
    onDeny: text(given.get('onDeny')),
    redact: text(given.get('redact')),
    dryRun: given.get('dryRun') === true,
    isPublic: given.get('public') === true,
  };
}

/** Why `onDeny`, `redact`, `dryRun` and `public` do not work together, wherever they stand. */
export function checkOutcome(
  directive: DirectiveNode,
  redactors: ReadonlySet<string> | undefined,
): string | undefined {
  const { hasRules, onDeny, redact, dryRun, isPublic } = readOutcome(directive);
  if (onDeny !== undefined && !ON_DENY.some((known) => known === onDeny)) {
    const fix = onDeny === 'redact' ? ' To redact, write redact: "Name".' : '';
    return `onDeny takes ${ON_DENY.join(', ')}, not ${JSON.stringify(onDeny)}.${fix}`;
  }
  if (onDeny && redact !== undefined) return 'onDeny and redact are two outcomes. Keep one.';
  if (!hasRules && (dryRun || redact !== undefined)) {
    return `${dryRun ? 'dryRun' : 'redact'} has no rule to apply to. Name one beside it.`;
  }
  if (!hasRules && !onDeny && !isPublic) return 'it has no effect. Name a rule, or remove it.';
  if (redact === '') return "redact takes the name of one of the config's redactors.";
  if (redact !== undefined && redactors && !redactors.has(redact)) {
    const names = [...redactors].join(', ') || 'none';
    return `unknown redactor ${JSON.stringify(redact)}. Known redactors: ${names}.`;
  }
  return undefined;
}

/** Why they do not work on `target`. `composites` are the object types, interfaces and unions. */
export function checkOutcomePlace(
  directive: DirectiveNode,
  target: ASTNode,
  composites: ReadonlySet<string>,
): string | undefined {
  const { hasRules, onDeny, redact, isPublic } = readOutcome(directive);
  if (isPublic && target.kind === Kind.INPUT_VALUE_DEFINITION) {
    return 'public lifts the baseline, which no argument or input field has. Move it to the field.';
  }
  let type = target.kind === Kind.FIELD_DEFINITION ? target.type : undefined;
  while (type && type.kind !== Kind.NAMED_TYPE) type = type.type;
  const returnsObjects = type !== undefined && composites.has(type.name.value);
  if (redact !== undefined && (!type || returnsObjects)) {
    return 'redact replaces the value of a scalar or enum field. Move it to such a field, or use onDeny.';
  }
  if (onDeny && !hasRules && !returnsObjects) {
    return 'with no rules beside it, onDeny is for the objects that a field returns, and there are none here.';
  }
  return undefined;
}
