import { type DocumentNode, type ExecutionResult, type GraphQLSchema } from 'graphql';
import { checkResponse, unguardedResponse, type Checked } from '../enforce/checkResponse';
import { decideRequest, gateValues, isOpen, type Decision } from '../enforce/decideRequest';
import type { DenialCount } from '../enforce/Denials';
import type { ExecutionResponse } from '../enforce/ExecutionResponse';
import { decisionRecord, subjectOf, type DecisionRecord } from '../enforce/logRecords';
import type { RemoveKey } from '../enforce/removeAddedFields';
import { wordRejection } from '../enforce/wordError';
import type { Plan } from '../plan/Plan';
import { compilePolicy } from '../policy/compilePolicy';
import type { Supergraph } from '../policy/readSupergraph';
import { UnauthenticatedError, UnauthorizedError } from '../rules/errors';
import { andThen, attempt, type MaybePromise } from '../support/maybePromise';
import { getOrCreate, type JsonObject } from '../support/objects';
import { Refusal } from '../support/Refusal';
import { DocumentPlanner, type DocumentPlan } from './DocumentPlanner';
import { checkPluginConfig, type IAuthZConfig } from './IAuthZConfig';

/** In-process, no router is waiting with a time-out of its own. */
const DEFAULT_RULE_TIMEOUT_MS = 10_000;

export interface EmbeddedRequest {
  readonly schema: GraphQLSchema;
  readonly document: DocumentNode;
  readonly operationName?: string | null | undefined;
  readonly variableValues?: Readonly<JsonObject> | null | undefined;
  readonly contextValue?: unknown;
}

/** A result for the client. It has a `status` if it stands in place of the whole response. */
export interface Answer {
  readonly result: ExecutionResult;
  readonly status?: number;
}

/** What to execute, and what to pass each result through. No `finish` means no check. */
export interface Admission {
  readonly result?: undefined;
  readonly document: DocumentNode;
  readonly variableValues: EmbeddedRequest['variableValues'];
  readonly plan?: Plan;
  readonly finish?:
    ((result: ExecutionResponse, removeKey?: RemoveKey) => MaybePromise<Answer>) | undefined;
}

/** The coprocessor's engine for servers that hold the schema themselves. */
export class EmbeddedEngine {
  private readonly planners = new WeakMap<GraphQLSchema, DocumentPlanner>();
  private readonly timeoutMs: number;

  constructor(private readonly config: IAuthZConfig) {
    checkPluginConfig(config);
    this.timeoutMs = config.ruleTimeoutMs ?? DEFAULT_RULE_TIMEOUT_MS;
    if (config.schema) this.load(config.schema);
  }

  /** Compiles the policy for `schema` once, and throws if it is not valid. */
  load(schema: GraphQLSchema, supergraph?: Supergraph): DocumentPlanner {
    return getOrCreate(
      this.planners,
      schema,
      () =>
        new DocumentPlanner(compilePolicy(supergraph ?? schema, this.config), this.config.onDeny),
    );
  }

  /** Runs the pre-exec rules. Throws only if the schema's policy is not valid. */
  admit(request: EmbeddedRequest): MaybePromise<Admission | Answer> {
    const planner = this.load(request.schema);
    const { document, variableValues, contextValue } = request;
    const host = { context: () => contextValue, timeoutMs: this.timeoutMs };
    let planned: DocumentPlan | undefined;
    return attempt(
      () => {
        const found = (planned = planner.plan(document, request.operationName ?? undefined));
        const decision = decideRequest(found.plan, variableValues ?? {}, host);
        return andThen(decision, (decided) => this.follow(request, found, decided));
      },
      (error) => {
        const answer = this.refuse(error, false);
        if (!this.config.dryRun) return answer;
        // A gateway caches its query plan by the client's text, so the rewrite must not vary.
        return planned ? this.admission(request, planned, undefined) : { document, variableValues };
      },
    );
  }

  /** The answer for something that cannot be decided. */
  refuse(cause: unknown, executed: boolean): Answer {
    const isVerdict = cause instanceof UnauthorizedError || cause instanceof UnauthenticatedError;
    if (!isVerdict && !(cause instanceof Refusal && cause.status < 500)) {
      (this.config.logger ?? console).error({ err: cause }, 'failed');
    }
    const { status, errors } = wordRejection(cause, this.config, executed);
    // Yoga takes the status from here. It is not enumerable, so no client sees it.
    for (const { extensions } of errors) {
      Object.defineProperty(extensions, 'http', { value: { status }, configurable: true });
    }
    return { result: { errors }, status };
  }

  private follow(
    request: EmbeddedRequest,
    planned: DocumentPlan,
    decision: Decision,
  ): Admission | Answer {
    const { rejection } = decision;
    if (!rejection) return this.admission(request, planned, decision);
    this.log(request, planned.plan, [{ denial: rejection, count: 1 }], 'request', true);
    return this.config.dryRun
      ? this.admission(request, planned, undefined)
      : this.refuse(rejection.error, false);
  }

  /** With no `decision`, as in a dry run that is past its verdict, it only undoes the rewrite. */
  private admission(
    request: EmbeddedRequest,
    { plan, rewritten }: DocumentPlan,
    decision: Decision | undefined,
  ): Admission {
    const needsFinish = plan.rewrite?.addsFields || (decision && isOpen(decision.verdicts));
    const sent = request.variableValues;
    return {
      document: rewritten ?? request.document,
      variableValues: plan.rewrite?.gates.length
        ? gateValues(plan, decision ?? { closedGates: [] }, sent ?? {}, this.config.dryRun)
        : sent,
      plan,
      finish: needsFinish
        ? (result, removeKey) => this.finish(request, plan, decision, result, removeKey)
        : undefined,
    };
  }

  private finish(
    request: EmbeddedRequest,
    plan: Plan,
    decision: Decision | undefined,
    result: ExecutionResponse,
    removeKey: RemoveKey | undefined,
  ): MaybePromise<Answer> {
    const { config, timeoutMs } = this;
    const host = { context: () => request.contextValue, timeoutMs, wording: config, removeKey };
    const toAnswer = (checked: Checked): Answer => {
      this.log(request, plan, checked.denials, 'response', checked.rejection !== undefined);
      return checked.rejection
        ? this.refuse(checked.rejection.error, true)
        : { result: checked.response as ExecutionResult };
    };
    const answer =
      decision &&
      attempt(
        () => andThen(checkResponse(plan, decision, result, host), toAnswer),
        (error) => this.refuse(error, true),
      );
    if (answer && !config.dryRun) return answer;
    return andThen(answer, () => ({ result: unguardedResponse(plan, result) as ExecutionResult }));
  }

  private log(
    { contextValue }: EmbeddedRequest,
    plan: Plan,
    denials: readonly DenialCount[],
    stage: DecisionRecord['stage'],
    rejected: boolean,
  ): void {
    const dryRun = Boolean(this.config.dryRun);
    // A dry run exists for its log. Otherwise denials are routine, and logged only on request.
    const logger = this.config.logger ?? (dryRun ? console : undefined);
    for (const denial of logger ? denials : []) {
      const subject = subjectOf((contextValue as { user?: unknown } | undefined)?.user);
      logger!.info(decisionRecord(plan, denial, { subject, stage, rejected, dryRun }), 'denied');
    }
  }
}
