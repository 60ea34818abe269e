import { OperationTypeNode } from 'graphql';
import { decideRequest, gateValues, isOpen, type Decision } from '../enforce/decideRequest';
import { decisionRecord, subjectOf } from '../enforce/logRecords';
import { pickHeaders } from '../identity/headers';
import type { RawHeaders } from '../identity/Identity';
import { expiryOf } from '../identity/JwtVerifier';
import type { TextPlan } from '../plan/TextPlanner';
import { isUndecided, type Denial } from '../rules/Expression';
import { andThen, attempt, type MaybePromise } from '../support/maybePromise';
import { isObject, type JsonObject } from '../support/objects';
import { Refusal } from '../support/Refusal';
import { answerPolicies } from './answerPolicies';
import type { LoadedPolicy } from './PolicyStore';
import {
  contextEntries,
  ContextKey,
  missingField,
  operationNameOf,
  type Payload,
  type Reply,
} from './protocol';
import { pickVariables, readVariables } from './readVariables';
import { rejectionReply } from './rejectionReply';
import { ruleHost, type Caller, type StageEnv } from './StageEnv';
import { encodeVerdicts, policyStamp, writeState } from './state';
import { withoutRewrite } from './withoutRewrite';

/** One operation, as the router is about to run it. */
interface Incoming extends Pick<TextPlan, 'plan' | 'source'> {
  readonly request: JsonObject & { query: string };
  readonly loaded: LoadedPolicy;
  readonly isRewritten: boolean;
}

const ANONYMOUS: Caller = { claims: undefined, headers: {} };
const UNDECIDED = { verdicts: [], closedGates: [] };

/** Sees the text that really runs, however it arrived. Runs the pre-exec rules. */
export function supergraphRequest(env: StageEnv, payload: Payload): MaybePromise<Reply> {
  const { settings, observer } = env;
  const context = contextEntries(payload);
  if (!isObject(payload.body)) throw missingField(payload.stage, 'body');
  if (!context) throw missingField(payload.stage, 'context');
  const readsHeaders = settings.jwt ?? settings.authenticate ?? settings.contextHeaders[0];
  if (readsHeaders && !isObject(payload.headers)) throw missingField(payload.stage, 'headers');
  const headers = isObject(payload.headers) ? payload.headers : {};

  const incoming = readIncoming(env, payload, payload.body, context);
  const decide = (): MaybePromise<Reply> =>
    decideIncoming(env, payload, incoming, headers, context);
  if (!settings.dryRun) return decide();
  return attempt(decide, (error) => {
    observer.refused(payload.stage, error);
    return proceed(env, incoming, ANONYMOUS, UNDECIDED, {});
  });
}

function readIncoming(
  { settings, policies, planner }: StageEnv,
  payload: Payload,
  request: JsonObject,
  context: JsonObject,
): Incoming {
  const { query } = request;
  if (typeof query !== 'string') throw new Refusal('GRAPHQL_PARSE_FAILED', 'There is no query.');
  const { requestBytes } = settings.limits;
  if (query.length > requestBytes) {
    const message = `The operation is too long (limits.requestBytes: ${requestBytes}).`;
    throw new Refusal('AUTHZ_LIMIT_EXCEEDED', message);
  }
  const loaded = policies.select(payload, context);
  const name = operationNameOf(request);
  const { planned, isRewritten } = planner.recognise(loaded.policy, loaded.id, query, name);
  const { plan, source } = planned;
  return { plan, source, request: request as Incoming['request'], loaded, isRewritten };
}

function decideIncoming(
  env: StageEnv,
  payload: Payload,
  incoming: Incoming,
  headers: RawHeaders,
  context: JsonObject,
): MaybePromise<Reply> {
  const { settings } = env;
  const { plan, request, isRewritten } = incoming;
  return andThen(env.identify(headers, context), (claims) => {
    const caller = { claims, headers: pickHeaders(headers, settings.contextHeaders) };
    const host = ruleHost(settings, caller);
    const inputs = readVariables(plan.variables, request.variables);

    return andThen(decideRequest(plan, inputs, host), (decision) => {
      if (decision.rejection) {
        logRejection(env, incoming, caller, decision.rejection);
        if (!settings.dryRun) return rejectionReply(settings, decision.rejection.error);
      } else if (plan.rewrite && !isRewritten && needsRewrite(decision, plan.rewrite.required)) {
        const reply = withoutRewrite(env, payload, plan, request, decision);
        if (reply) return reply;
        logRejection(env, incoming, caller, decision.masked!);
        return rejectionReply(settings, decision.masked!.error);
      }

      const carried = decision.rejection ? UNDECIDED : decision;
      const required = context[ContextKey.requiredPolicies];
      if (!isObject(required)) return proceed(env, incoming, caller, carried, {});
      return andThen(answerPolicies(plan.policy, required, host), (answers) =>
        proceed(env, incoming, caller, carried, { [ContextKey.requiredPolicies]: answers }),
      );
    });
  });
}

/** A caller whom the pre-exec rules let see everything needs no added field and no gate. */
function needsRewrite({ verdicts, masked }: Decision, required: boolean): boolean {
  return masked !== undefined || (required && isOpen(verdicts));
}

function logRejection(env: StageEnv, { plan }: Incoming, caller: Caller, denial: Denial): void {
  const subject = subjectOf(caller.claims);
  const facts = {
    subject,
    stage: 'request',
    rejected: true,
    dryRun: !!env.settings.dryRun,
  } as const;
  env.observer.denied(decisionRecord(plan, { denial, count: 1 }, facts));
}

/** Lets the operation run, and leaves the response stage what it needs. */
function proceed(
  { settings, observer }: StageEnv,
  { plan, source, request, loaded, isRewritten }: Incoming,
  caller: Caller,
  decision: Pick<Decision, 'verdicts' | 'closedGates'>,
  entries: JsonObject,
): Reply {
  const { verdicts } = decision;
  const isSubscription = plan.operation.definition.operation === OperationTypeNode.SUBSCRIPTION;
  const expires = isSubscription ? expiryOf(caller.claims, settings.jwt) : undefined;
  const hasAddedFields = isRewritten && plan.rewrite!.addsFields;

  entries[ContextKey.response] = 'skip';
  if (hasAddedFields || isOpen(verdicts) || expires !== undefined) {
    const runsRules = verdicts.some(isUndecided);
    const { responseVariables } = plan;
    entries[ContextKey.response] = 'check';
    entries[ContextKey.state] = writeState({
      schema: loaded.id,
      policy: policyStamp(loaded, settings),
      query: source,
      operationName: operationNameOf(request),
      rewritten: isRewritten,
      variables: responseVariables[0] && pickVariables(responseVariables, request.variables),
      verdicts: encodeVerdicts(plan, verdicts),
      subject: subjectOf(caller.claims),
      claims: runsRules ? caller.claims : undefined,
      headers: runsRules && settings.contextHeaders.length > 0 ? caller.headers : undefined,
      expires,
    });
    if (isSubscription) entries[ContextKey.subscription] = true;
    observer.checkPromised();
  }

  const sent = isObject(request.variables) ? request.variables : {};
  const variables = isRewritten ? gateValues(plan, decision, sent, settings.dryRun) : sent;
  const body = variables === sent ? undefined : { ...request, variables };
  return { control: 'continue', context: { entries }, body };
}
