import type { UnauthorizedError } from './errors';
import type { InstantiableRule, PostExecutionRule, PreExecutionRule } from './Rule';

export type RuleInstance = PreExecutionRule | PostExecutionRule;

/** One rule that runs code, as opposed to a composite. */
export interface CompiledRule {
  readonly id: number;
  /** Its key in `rules`, or its place in a named composite, such as `CanEdit[1]`. */
  readonly name: string;
  readonly phase: 'pre' | 'post';
  readonly selectionSet: string | undefined;
  readonly ruleClass: InstantiableRule;
  /** Set for the function form, which has no state. A class is instantiated for each request. */
  readonly shared: RuleInstance | undefined;
  readonly passes: (result: unknown) => boolean;
}

/**
 * Boolean logic with `not` pushed down to the leaves. In this form a leaf that cannot be decided
 * can simply deny, negated or not, and no operator above it turns that into a pass.
 */
export type Expression = Leaf | Junction;

export interface Leaf {
  readonly kind: 'leaf';
  readonly rule: CompiledRule;
  readonly negated: boolean;
  /** An enclosing composite's message, which replaces the rule's own. */
  readonly error: UnauthorizedError | undefined;
}

export interface Junction {
  readonly kind: 'and' | 'or';
  /** A partly decided `or` keeps its first operand's denial, for the message. */
  readonly operands: ReadonlyArray<Expression | Denial>;
}

export interface Denial {
  readonly kind: 'denial';
  readonly coordinate: string;
  readonly rule: string;
  readonly error: UnauthorizedError;
  /** Set if a rule that might have passed was not run, because its input could not be fetched. */
  readonly inputFailed?: true | undefined;
}

/** Allowed, denied, or what is left for post-exec rules to decide. */
export type Verdict = true | Denial | Expression;

/** Denied, or not decided yet. */
export function isOpen(verdict: Verdict | undefined): verdict is Denial | Expression {
  return verdict !== undefined && verdict !== true;
}

export function isDenial(verdict: Verdict | undefined): verdict is Denial {
  return isOpen(verdict) && verdict.kind === 'denial';
}

export function isUndecided(verdict: Verdict | undefined): verdict is Expression {
  return isOpen(verdict) && verdict.kind !== 'denial';
}

export function leavesOf(expression: Expression | Denial): Leaf[] {
  if (expression.kind === 'denial') return [];
  return expression.kind === 'leaf' ? [expression] : expression.operands.flatMap(leavesOf);
}
