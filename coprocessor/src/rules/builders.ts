/* eslint-disable @typescript-eslint/no-explicit-any -- only the user's rules know these types */
import { UnauthorizedError } from './errors';
import {
  AndRule,
  DEFAULT_ERROR,
  NotRule,
  OrRule,
  PostExecutionRule,
  PreExecutionRule,
  type InstantiableRule,
  type IRuleConfig,
} from './Rule';

/** A static property that marks a class as built from a function, and holds its options. */
export const FUNCTION_FORM: unique symbol = Symbol.for('supergraph-authz.functionForm');

export interface IPreExecRuleOptions {
  error?: string | UnauthorizedError;
  notError?: string | UnauthorizedError;
  /** Lets `undefined` pass for this rule, whatever the config says. */
  allowVoidRules?: boolean;
}

export interface IPostExecRuleOptions extends IPreExecRuleOptions {
  selectionSet?: string;
}

export type RuleClass<T> = new (config: IRuleConfig) => T;
type Operands = ReadonlyArray<InstantiableRule | readonly InstantiableRule[]>;

/** A rule that is decided before execution. Truthy passes; anything falsy denies. */
export function preExecRule(
  options: IPreExecRuleOptions = {},
): <Context = any, Args = any>(
  decide: (context: Context, fieldArgs: Args) => unknown,
) => RuleClass<PreExecutionRule> {
  const { error, notError } = readOptions('preExecRule', options);
  return (decide) => {
    assertFunction('preExecRule', decide);
    return class extends PreExecutionRule {
      static readonly [FUNCTION_FORM] = options;
      override error = error;
      override notError = notError;
      execute(context: never, fieldArgs: never): unknown {
        return decide(context, fieldArgs);
      }
    };
  };
}

/** A rule that is decided on returned data. Truthy passes; anything falsy denies. */
export function postExecRule(
  options: IPostExecRuleOptions = {},
): <Context = any, Args = any, Value = any, Parent = any>(
  decide: (context: Context, fieldArgs: Args, value: Value, parent: Parent) => unknown,
) => RuleClass<PostExecutionRule> {
  const { error, notError } = readOptions('postExecRule', options, 'selectionSet');
  return (decide) => {
    assertFunction('postExecRule', decide);
    return class extends PostExecutionRule {
      static readonly [FUNCTION_FORM] = options;
      override error = error;
      override notError = notError;
      override selectionSet = options.selectionSet;
      execute(context: never, fieldArgs: never, value: never, parent: never): unknown {
        return decide(context, fieldArgs, value, parent);
      }
    };
  };
}

/** Passes when every operand passes. Takes an array or several arguments. */
export function and(...operands: Operands): RuleClass<AndRule> {
  return class extends AndRule {
    getRules(): InstantiableRule[] {
      return operands.flat();
    }
  };
}

/** Passes when some operand passes. Takes an array or several arguments. */
export function or(...operands: Operands): RuleClass<OrRule> {
  return class extends OrRule {
    getRules(): InstantiableRule[] {
      return operands.flat();
    }
  };
}

/** Passes when every operand denies. Takes an array or several arguments. */
export function not(...operands: Operands): RuleClass<NotRule> {
  return class extends NotRule {
    getRules(): InstantiableRule[] {
      return operands.flat();
    }
  };
}

export function toUnauthorizedError(error: unknown): UnauthorizedError {
  if (error === undefined) return DEFAULT_ERROR;
  if (typeof error === 'string') return new UnauthorizedError(error);
  if (error instanceof UnauthorizedError) return error;
  throw new TypeError('"error" and "notError" take a string or an UnauthorizedError.');
}

function readOptions(
  builder: string,
  options: IPreExecRuleOptions,
  ...extraKeys: string[]
): Record<'error' | 'notError', UnauthorizedError> {
  if (typeof options !== 'object' || options === null) {
    throw new TypeError(`${builder} takes options first: write ${builder}()((context) => ...).`);
  }
  const known = ['error', 'notError', 'allowVoidRules', ...extraKeys];
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new TypeError(`${builder} has no option "${unknown}". It takes ${known.join(', ')}.`);
  }
  return {
    error: toUnauthorizedError(options.error),
    notError: toUnauthorizedError(options.notError),
  };
}

function assertFunction(builder: string, decide: unknown): void {
  if (typeof decide !== 'function') {
    throw new TypeError(`${builder}(options) must be called with the rule's function.`);
  }
}
