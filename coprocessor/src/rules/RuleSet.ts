import { messageOf } from '../support/messageOf';
import { getOrCreate, isObject } from '../support/objects';
import { FUNCTION_FORM, toUnauthorizedError, type IPreExecRuleOptions } from './builders';
import type { UnauthorizedError } from './errors';
import type { CompiledRule, Expression, RuleInstance } from './Expression';
import {
  RULE_KIND,
  type CompositeRule,
  type InstantiableRule,
  type Rule,
  type RulesObject,
} from './Rule';

/** Boolean logic over rule names, as a directive or `authSchema` states it. */
export type Declaration =
  | { readonly kind: 'rule'; readonly name: string }
  | { readonly kind: Operator; readonly operands: readonly Declaration[] };

type Operator = 'and' | 'or' | 'not';

/** The user's named rules, checked once and compiled to expressions. */
export class RuleSet {
  /** What is wrong with the rules themselves. A broken rule compiles to nothing. */
  readonly problems: Array<{ name: string; message: string }> = [];
  readonly names: readonly string[];
  private readonly nameByClass = new Map<unknown, string>();
  private readonly compiled = new Map<InstantiableRule, CompiledRule>();
  private readonly forms = new Map<string, { plain: Expression; negated: Expression }>();

  constructor(
    rules: RulesObject,
    private readonly allowVoidRules = false,
  ) {
    const entries = Object.entries(rules);
    this.names = entries.map(([name]) => name);
    for (const [name, rule] of entries) getOrCreate(this.nameByClass, rule, () => name);
    for (const [name, rule] of entries) {
      try {
        this.forms.set(name, {
          plain: this.compileClass(rule, name, false, undefined, []),
          negated: this.compileClass(rule, name, true, undefined, []),
        });
      } catch (error) {
        this.problems.push({ name, message: messageOf(error) });
      }
    }
  }

  /** Every rule that runs code, in the order of its `id`. */
  get executables(): CompiledRule[] {
    return [...this.compiled.values()];
  }

  /** `undefined` if the declaration names a rule that is unknown or broken. */
  compile(declaration: Declaration, negated = false): Expression | undefined {
    if (declaration.kind === 'rule') {
      return this.forms.get(declaration.name)?.[negated ? 'negated' : 'plain'];
    }
    const inner = declaration.kind === 'not' ? !negated : negated;
    const operands = declaration.operands.map((operand) => this.compile(operand, inner));
    return operands.every((operand) => operand !== undefined)
      ? join(declaration.kind, negated, operands)
      : undefined;
  }

  private compileClass(
    ruleClass: InstantiableRule,
    place: string,
    negated: boolean,
    error: UnauthorizedError | undefined,
    ancestors: readonly InstantiableRule[],
  ): Expression {
    const name = this.nameByClass.get(ruleClass) ?? place;
    if (ancestors.includes(ruleClass)) throw new Error(`${name} contains itself.`);
    const instance = instantiate(ruleClass, place);
    const kind = instance[RULE_KIND];
    if (kind === 'pre' || kind === 'post') {
      const rule = getOrCreate(this.compiled, ruleClass, () =>
        this.compileExecutable(ruleClass, instance as RuleInstance, name),
      );
      return { kind: 'leaf', rule, negated, error };
    }

    const composite = instance as CompositeRule;
    const own = negated ? composite.notError : composite.error;
    const message = error ?? (own === undefined ? undefined : toUnauthorizedError(own));
    const inner = kind === 'not' ? !negated : negated;
    const operands = composite
      .getRules()
      .map((operand, index) =>
        this.compileClass(operand, `${name}[${index}]`, inner, message, [...ancestors, ruleClass]),
      );
    if (operands.length === 0) throw new Error(`${name} is an empty ${kind}(). Give it a rule.`);
    return join(kind, negated, operands);
  }

  private compileExecutable(
    ruleClass: InstantiableRule,
    instance: RuleInstance,
    name: string,
  ): CompiledRule {
    if (typeof instance.execute !== 'function') throw new Error(`${name} has no execute method.`);
    const phase = instance[RULE_KIND];
    const selectionSet = phase === 'post' ? instance.selectionSet : undefined;
    if (selectionSet !== undefined && typeof selectionSet !== 'string') {
      throw new Error(`The selectionSet of ${name} must be a string such as "{ id }".`);
    }
    const options = (ruleClass as { [FUNCTION_FORM]?: IPreExecRuleOptions })[FUNCTION_FORM];
    let passes = (result: unknown): boolean => result !== false;
    if (options) {
      passes =
        (options.allowVoidRules ?? this.allowVoidRules)
          ? (result) => result === undefined || Boolean(result)
          : Boolean;
    }
    const shared = Object.hasOwn(ruleClass, FUNCTION_FORM) ? instance : undefined;
    return { id: this.compiled.size, name, phase, selectionSet, ruleClass, shared, passes };
  }
}

function instantiate(ruleClass: InstantiableRule, name: string): Rule {
  // A plain function in place of a rule must not be called to find that out.
  const isClass = typeof ruleClass === 'function' && isSubclass(ruleClass.prototype);
  const instance: unknown = isClass ? new ruleClass({ fieldArgs: {} }) : undefined;
  if (!isObject(instance) || !(RULE_KIND in instance)) {
    throw new Error(
      `${name} is not a rule. Build it with preExecRule()(fn), postExecRule()(fn), and, or or ` +
        'not, or extend a rule class, all imported from supergraph-authz.',
    );
  }
  return instance as unknown as Rule;
}

function isSubclass(prototype: unknown): boolean {
  return isObject(prototype) && Object.getPrototypeOf(Object.getPrototypeOf(prototype)) !== null;
}

/** De Morgan's laws. `not` is an `and` of negated operands, which the caller has negated. */
function join(operator: Operator, negated: boolean, operands: Expression[]): Expression {
  const kind = (operator === 'or') === negated ? 'and' : 'or';
  return operands.length === 1 ? operands[0]! : { kind, operands };
}
