import { checkResponse, unguardedResponse, type Checked } from '../enforce/checkResponse';
import { coerceVariables } from '../enforce/coerceVariables';
import { isOpen } from '../enforce/decideRequest';
import type { ExecutionResponse } from '../enforce/ExecutionResponse';
import { decisionRecord } from '../enforce/logRecords';
import { blankKey } from '../enforce/removeAddedFields';
import { EXPIRED } from '../identity/JwtVerifier';
import type { Plan } from '../plan/Plan';
import { UnauthenticatedError, UnauthorizedError } from '../rules/errors';
import { revive } from '../support/losslessJson';
import { andThen, attempt, type MaybePromise } from '../support/maybePromise';
import { isObject } from '../support/objects';
import { Refusal } from '../support/Refusal';
import { contextEntries, ContextKey, missingField, type Payload, type Reply } from './protocol';
import { readVariables } from './readVariables';
import { rejectionReply } from './rejectionReply';
import { restoreLocations } from './restoreLocations';
import { ruleHost, type Caller, type Settings, type StageEnv } from './StageEnv';
import { decodeVerdicts, policyStamp, readState, type State } from './state';

/**
 * Checks one response, deferred chunk or subscription event. A reply leaves out `control` and
 * `context` unless it means them: the one resets the status, and the other deletes keys.
 */
export function supergraphResponse(
  env: StageEnv,
  payload: Payload,
  marked: boolean,
): MaybePromise<Reply> {
  const { settings, observer } = env;
  const context = contextEntries(payload);
  if (!context) throw missingField(payload.stage, 'context');
  if (context[ContextKey.response] === 'skip') return {};
  observer.checkReturned();
  if (context[ContextKey.response] === 'ended') return endResponse(settings, payload, ENDED);
  if (!isObject(payload.body)) throw missingField(payload.stage, 'body');

  const state = readState(context[ContextKey.state], settings.limits);
  const loaded = env.policies.select(payload, context, state.schema);
  if (state.policy !== policyStamp(loaded, settings)) {
    const message = 'The response cannot be checked: its request was decided under another config.';
    throw new Refusal('AUTHZ_STATE_MISSING', message);
  }
  const planned = env.planner.plan(loaded.policy, loaded.id, state.query, state.operationName);
  const { plan } = planned;
  const rewritten = state.rewritten ? planned.rewritten : undefined;

  const received: ExecutionResponse = payload.body;
  const reply = (response: ExecutionResponse): Reply => {
    const body = rewritten ? restoreLocations(response, rewritten, state.query) : response;
    return body === received ? {} : { body };
  };
  const check = (): MaybePromise<Checked> => runChecks(env, plan, state, received, marked);

  if (settings.dryRun) {
    const logged = attempt<unknown>(check, (error) => observer.refused(payload.stage, error));
    return andThen(logged, () => reply(unguardedResponse(plan, received)));
  }
  return andThen(check(), (checked) => {
    if (checked.rejection) return endResponse(settings, payload, checked.rejection.error);
    const { response } = checked;
    // Later chunks would have no data to join.
    const isVoided = response.data === null && received.data != null && received.hasNext === true;
    if (!isVoided || context[ContextKey.subscription] === true) return reply(response);
    return { ...reply({ ...response, hasNext: false }), context: endedContext(payload) };
  });
}

const ENDED = new UnauthorizedError('The response was rejected in an earlier chunk.');

/** Replaces a response with the error for `cause`, and withholds any chunks that were to follow. */
export function endResponse(settings: Settings, payload: Payload, cause: unknown): Reply {
  const reply = rejectionReply(settings, cause, true);
  const hasNext = isObject(payload.body) ? payload.body.hasNext : undefined;
  if (typeof hasNext !== 'boolean') return reply;
  // Each event of a subscription stands alone, and has a verdict of its own.
  if (contextEntries(payload)?.[ContextKey.subscription] === true) {
    return { ...reply, body: { ...reply.body, hasNext } };
  }
  return { ...reply, body: { ...reply.body, hasNext: false }, context: endedContext(payload) };
}

function endedContext(payload: Payload): Reply['context'] {
  const entries = contextEntries(payload);
  return entries && { entries: { ...entries, [ContextKey.response]: 'ended' } };
}

function runChecks(
  { settings, observer }: StageEnv,
  plan: Plan,
  state: State,
  response: ExecutionResponse,
  marked: boolean,
): MaybePromise<Checked> {
  if (state.expires !== undefined && Date.now() >= Number(revive(state.expires))) {
    throw new UnauthenticatedError(EXPIRED);
  }
  const verdicts = decodeVerdicts(plan, state.verdicts);
  const strips = state.rewritten && plan.rewrite?.addsFields && !settings.dryRun;
  if (!strips && !isOpen(verdicts)) return { denials: [], response };

  const inputs = readVariables(plan.responseVariables, state.variables);
  const variables = coerceVariables(plan, plan.responseVariables, inputs);
  const caller = revive({ claims: state.claims, headers: state.headers ?? {} }) as Caller;
  const { context, timeoutMs } = ruleHost(settings, caller);
  const host = {
    context,
    timeoutMs,
    wording: settings,
    revive: marked ? revive : undefined,
    removeKey: blankKey,
    plainErrors: true,
  };

  return andThen(checkResponse(plan, { verdicts, variables }, response, host), (checked) => {
    for (const denial of checked.denials) {
      const { subject } = state;
      const rejected = checked.rejection !== undefined;
      const facts = { subject, stage: 'response', rejected, dryRun: !!settings.dryRun } as const;
      observer.denied(decisionRecord(plan, denial, facts));
    }
    return checked;
  });
}
