import { toUnauthorizedError } from '../rules/builders';
import { UnauthenticatedError, UnauthorizedError } from '../rules/errors';
import type { CompiledRule, Denial, Leaf, RuleInstance, Verdict } from '../rules/Expression';
import type { Budget } from '../support/Budget';
import { attempt, isPromise, type MaybePromise } from '../support/maybePromise';
import { messageOf } from '../support/messageOf';
import type { JsonObject } from '../support/objects';

/** A likely mistake in a policy that is enforced all the same. */
export interface Warning {
  readonly coordinate: string;
  readonly message: string;
}

export interface RuleHost {
  /** Builds what rules get as their first argument. Called at most once, and only if one runs. */
  readonly context: () => unknown;
  /** For all the rules of one phase together, `context` included. */
  readonly timeoutMs: number;
  readonly budget?: Budget;
  readonly warn?: (warning: Warning) => void;
}

/** User code that threw or ran out of time. The client is told nothing of it. */
export class RuleFailure extends Error {
  override readonly name = 'RuleFailure';

  constructor(what: string, cause: unknown) {
    super(`${what} failed: ${messageOf(cause)}`, { cause });
  }
}

/** What is held in memory while one verdict is waited for. */
const STEPS_PER_PROMISE = 30;

/** What a rule said, before any `not` is applied. */
export type Outcome = true | UnauthorizedError;

/** Runs users' rules for one phase of one request, and waits for those that return a promise. */
export class RuleRunner {
  private contextState: 'unbuilt' | 'pending' | 'ready' = 'unbuilt';
  private context: unknown;
  private pending = 0;
  private failure: { error: unknown } | undefined;
  private wake: (() => void) | undefined;
  private running: Map<string, number> | undefined;

  constructor(private readonly host: RuleHost) {}

  run(
    rule: CompiledRule,
    instance: RuleInstance,
    args: JsonObject,
    value?: unknown,
    parent?: unknown,
  ): MaybePromise<Outcome> {
    if (this.failure) throw this.failure.error;
    if (this.contextState === 'unbuilt') this.buildContext();
    if (this.contextState === 'pending') {
      const context = this.context as Promise<void>;
      return context.then(() => this.run(rule, instance, args, value, parent));
    }

    let result: unknown;
    try {
      result = instance.execute(this.context, args, value, parent);
    } catch (error) {
      return outcomeOfThrow(rule, error);
    }
    if (!isPromise(result)) return outcomeOf(rule, instance, result);
    return this.named(rule.name, result).then(
      (settled) => outcomeOf(rule, instance, settled),
      (error) => outcomeOfThrow(rule, error),
    );
  }

  /** Calls `next` now, or when the verdict is in. Siblings thus all start in the same tick. */
  after<T>(value: MaybePromise<T>, next: (value: T) => void): void {
    if (!isPromise(value)) return next(value);
    this.pending++;
    value
      .then((settled) => {
        if (!this.failure) next(settled);
        if (--this.pending === 0) this.wake?.();
      })
      .catch((error) => this.fail(error));
    this.host.budget?.spend(STEPS_PER_PROMISE);
  }

  /** Runs `start`, and then `finish` once all that was passed to `after` is done. */
  complete<T>(start: () => void, finish: () => T): MaybePromise<T> {
    try {
      start();
    } catch (error) {
      this.fail(error);
      throw error;
    }
    if (this.pending === 0) return finish();

    const { timeoutMs } = this.host;
    const timer = setTimeout(() => {
      const late = [...(this.running ?? [])].filter(([, count]) => count > 0).map(([name]) => name);
      this.fail(new RuleFailure(late.join(', '), new Error(`No answer within ${timeoutMs} ms.`)));
    }, timeoutMs);
    return new Promise<void>((resolve) => (this.wake = resolve)).then(() => {
      clearTimeout(timer);
      if (this.failure) throw this.failure.error;
      return finish();
    });
  }

  /** Keeps count of what has not answered, so that a time-out can name it. */
  named(name: string, promise: PromiseLike<unknown>): Promise<unknown> {
    const running = (this.running ??= new Map<string, number>());
    running.set(name, (running.get(name) ?? 0) + 1);
    const done = (): void => void running.set(name, running.get(name)! - 1);
    const native = Promise.resolve(promise);
    native.then(done, done);
    return native;
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.wake?.();
  }

  private buildContext(): void {
    const context = attempt(this.host.context, (error) => {
      const isVerdict = error instanceof UnauthenticatedError || error instanceof UnauthorizedError;
      throw isVerdict ? error : new RuleFailure('context', error);
    });
    if (!isPromise(context)) {
      this.context = context;
      this.contextState = 'ready';
      return;
    }
    this.contextState = 'pending';
    this.context = this.named('context', context).then((built) => {
      this.context = built;
      this.contextState = 'ready';
    });
  }
}

export function instantiate(rule: CompiledRule, fieldArgs: JsonObject): RuleInstance {
  try {
    return rule.shared ?? (new rule.ruleClass({ fieldArgs }) as RuleInstance);
  } catch (error) {
    throw new RuleFailure(`Rule ${rule.name}`, error);
  }
}

export function verdictOf(
  leaf: Leaf,
  instance: RuleInstance,
  outcome: Outcome,
  coordinate: string,
): Verdict {
  if (!leaf.negated) return outcome === true || denialOf(leaf, outcome, coordinate);
  return outcome !== true || denialOf(leaf, instance.notError, coordinate);
}

export function denialOf(leaf: Leaf, error: unknown, coordinate: string): Denial {
  const rule = leaf.negated ? `not(${leaf.rule.name})` : leaf.rule.name;
  return { kind: 'denial', coordinate, rule, error: leaf.error ?? toUnauthorizedError(error) };
}

function outcomeOf(rule: CompiledRule, instance: RuleInstance, result: unknown): Outcome {
  return rule.passes(result) || toUnauthorizedError(instance.error);
}

function outcomeOfThrow(rule: CompiledRule, error: unknown): Outcome {
  if (error instanceof UnauthorizedError) return error;
  throw new RuleFailure(`Rule ${rule.name}`, error);
}
