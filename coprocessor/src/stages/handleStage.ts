import { undoRewrite } from '../plan/rewriteText';
import { parseJson, stringifyJson, type ParsedJson } from '../support/losslessJson';
import { andThen, attempt, type MaybePromise } from '../support/maybePromise';
import { isObject } from '../support/objects';
import { Refusal } from '../support/Refusal';
import { contextEntries, ContextKey, type Payload, type Reply } from './protocol';
import { rejectionReply } from './rejectionReply';
import { routerRequest } from './routerRequest';
import type { StageEnv } from './StageEnv';
import { supergraphRequest } from './supergraphRequest';
import { endResponse, supergraphResponse } from './supergraphResponse';

export interface StageResult {
  /** One of the router's stage names, or `invalid`. */
  readonly stage: string;
  /** The HTTP status. Anything but 200 makes the router fail the client's request. */
  readonly status: number;
  readonly json: string;
}

const STAGE = /^(Router|Supergraph|Execution|Subgraph|Connector)(Request|Response)$/;

/** Answers one call from the router, as text in and text out. It never throws or rejects. */
export function handleStage(env: StageEnv, text: string): MaybePromise<StageResult> {
  let parsed: ParsedJson;
  try {
    parsed = parseJson(text, env.settings.limits);
  } catch (error) {
    // A parser's message quotes the payload, which may hold a token.
    return error instanceof Refusal
      ? invalidPayload(env, 413, error.message)
      : invalidPayload(env, 400, 'The payload is not JSON.');
  }
  const { value, marked } = parsed;
  if (!isObject(value) || typeof value.stage !== 'string' || !STAGE.test(value.stage)) {
    return invalidPayload(env, 400, 'The payload names no router stage in "stage".');
  }
  if (value.version !== 1) {
    return invalidPayload(env, 400, 'The payload is not of "version" 1 of the protocol.');
  }

  const payload = value as unknown as Payload;
  const { stage, id } = payload;
  const serialise = (reply: Reply): StageResult => ({
    stage,
    status: 200,
    json: stringifyJson({ version: 1, stage, id, ...reply }),
  });
  return attempt(
    () => andThen(runStage(env, payload, marked), serialise),
    (error) => {
      env.observer.refused(stage, error);
      try {
        return serialise(refuse(env, payload, error));
      } catch {
        // `processError` gave extensions that are not JSON.
        return invalidPayload(env, 500, 'The error for this request could not be written.');
      }
    },
  );
}

export function invalidPayload(env: StageEnv, status: number, message: string): StageResult {
  const code = status === 413 ? 'AUTHZ_LIMIT_EXCEEDED' : 'AUTHZ_PAYLOAD_INVALID';
  env.observer.refused('invalid', new Refusal(code, message));
  const json = JSON.stringify({ errors: [{ message, extensions: { code } }] });
  return { stage: 'invalid', status, json };
}

function runStage(env: StageEnv, payload: Payload, marked: boolean): MaybePromise<Reply> {
  switch (payload.stage) {
    case 'RouterRequest':
      return routerRequest(env, payload);
    case 'SupergraphRequest':
      return supergraphRequest(env, payload);
    case 'SupergraphResponse':
      return supergraphResponse(env, payload, marked);
    default:
      return payload.stage.endsWith('Request') ? { control: 'continue' } : {};
  }
}

function refuse({ settings }: StageEnv, payload: Payload, error: unknown): Reply {
  const { stage, body } = payload;
  // A dry run refuses only where letting go would hand the client our added fields.
  if (stage === 'SupergraphResponse') {
    const mayHoldOurs = contextEntries(payload)?.[ContextKey.response] === 'check';
    return settings.dryRun && !mayHoldOurs ? {} : endResponse(settings, payload, error);
  }
  const query = isObject(body) ? body.query : undefined;
  if (settings.dryRun && !(typeof query === 'string' && undoRewrite(query) !== undefined)) {
    return { control: 'continue', context: { entries: { [ContextKey.response]: 'skip' } } };
  }
  const reply = rejectionReply(settings, error);
  return stage === 'RouterRequest' ? { ...reply, body: JSON.stringify(reply.body) } : reply;
}
