import type { GraphQLError } from 'graphql';
import type { EngineConfig } from '../config';
import { checkResponse, unguardedResponse, type Delivery } from '../enforce/checkResponse';
import { decideRequest, undecided, type Decision, type Pending } from '../enforce/decideRequest';
import type { DenialCount } from '../enforce/Denials';
import type { ExecutionResponse } from '../enforce/ExecutionResponse';
import type { RuleHost } from '../enforce/RuleRunner';
import { wordRejection } from '../enforce/wordError';
import type { Plan } from '../plan/Plan';
import type { Denial } from '../rules/Expression';
import { andThen, attempt, type MaybePromise } from '../support/maybePromise';
import type { JsonObject } from '../support/objects';
import { decisionRecord, type DecisionRecord } from './decisionRecord';

export interface PipelineSettings extends EngineConfig {
  readonly ruleTimeoutMs: number;
}

/** Hears what is decided, for logs and metrics. */
export interface Observer {
  denied(record: DecisionRecord): void;
  /** A request was failed for a reason other than a rule's denial. */
  refused(stage: string, cause: unknown): void;
}

export interface Caller extends Pick<RuleHost, 'context'> {
  /** Who it is, for the log. */
  readonly subject: string | null;
}

/** All that a client gets when its request is ended. */
export interface Rejection {
  readonly status: number;
  readonly errors: GraphQLError[];
}

/** Ends a request for a denial that has been logged. */
class Denied extends Error {
  constructor(readonly denial: Denial) {
    super(denial.error.message);
  }
}

/**
 * What happens to a request on every host: it is admitted, executed by someone else, and finished.
 * Whatever ends it early is thrown, and the host hands that to `reject`.
 */
export class Pipeline<Settings extends PipelineSettings = PipelineSettings> {
  constructor(
    readonly settings: Settings,
    private readonly observer: Observer,
  ) {}

  /** Runs the pre-exec rules. `inputs` are the variables as the client sent them. */
  admit(stage: string, plan: Plan, caller: Caller, inputs: JsonObject): MaybePromise<Decision> {
    const decide = (): MaybePromise<Decision> =>
      andThen(decideRequest(plan, inputs, this.hostFor(caller)), (decision) =>
        decision.rejection ? this.deny(plan, caller, decision.rejection, 'request') : decision,
      );
    return this.tolerate(stage, decide, () => undecided(plan, inputs));
  }

  /** Runs the post-exec rules on a response, an event or a chunk, and takes out what we added. */
  finish(
    stage: string,
    plan: Plan,
    caller: Caller,
    pending: Pending,
    response: ExecutionResponse,
    delivery: Delivery,
  ): MaybePromise<ExecutionResponse> {
    const { settings } = this;
    const check = (): MaybePromise<ExecutionResponse> => {
      const host = { ...this.hostFor(caller), wording: settings };
      return andThen(checkResponse(plan, pending, response, host, delivery), (checked) => {
        if (checked.rejection) return this.deny(plan, caller, checked.rejection, 'response');
        for (const denials of checked.denials) this.log(plan, caller, denials, 'response', false);
        return checked.response;
      });
    };
    if (!settings.dryRun) return check();
    return andThen(
      this.tolerate(stage, check, () => response),
      () => unguardedResponse(plan, pending, response, delivery),
    );
  }

  /** Ends the whole request for a denial. */
  deny(plan: Plan, caller: Caller, denial: Denial, stage: DecisionRecord['stage']): never {
    this.log(plan, caller, { denial, count: 1 }, stage, true);
    throw new Denied(denial);
  }

  /** Logs what ended a request, and words it for the client. */
  reject(stage: string, cause: unknown, executed: boolean): Rejection {
    this.report(stage, cause);
    const error = cause instanceof Denied ? cause.denial.error : cause;
    return wordRejection(error, this.settings, executed);
  }

  /** Runs `step`. A dry run logs what it throws, and goes on with what `instead` gives or throws. */
  tolerate<T>(
    stage: string,
    step: () => MaybePromise<T>,
    instead: (cause: unknown) => T,
  ): MaybePromise<T> {
    if (!this.settings.dryRun) return step();
    return attempt(step, (cause) => {
      const result = instead(cause);
      this.report(stage, cause);
      return result;
    });
  }

  protected hostFor({ context }: Caller): RuleHost {
    return { context, timeoutMs: this.settings.ruleTimeoutMs };
  }

  private report(stage: string, cause: unknown): void {
    if (!(cause instanceof Denied)) this.observer.refused(stage, cause);
  }

  private log(
    plan: Plan,
    { subject }: Caller,
    denials: DenialCount,
    stage: DecisionRecord['stage'],
    rejected: boolean,
  ): void {
    const dryRun = Boolean(this.settings.dryRun);
    this.observer.denied(decisionRecord(plan, denials, { subject, stage, rejected, dryRun }));
  }
}
