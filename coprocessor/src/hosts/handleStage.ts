import { parseJson, stringifyJson, type ParsedJson } from '../support/losslessJson';
import { andThen, attempt, type MaybePromise } from '../support/maybePromise';
import { isObject } from '../support/objects';
import { Refusal } from '../support/Refusal';
import { APOLLO_STAGE, apolloStage } from './apollo/apolloStage';
import { HIVE_STAGE, hiveStage } from './hive/hiveStage';
import type { HostEnv, Payload } from './HostEnv';

export interface StageResult {
  /** One of a router's stage names, or `invalid`. */
  readonly stage: string;
  /** The HTTP status. Anything but 200 makes the router fail the client's request. */
  readonly status: number;
  readonly json: string;
}

/** The name of a stage tells which router is calling. */
const ROUTERS = [
  { stages: APOLLO_STAGE, answer: apolloStage },
  { stages: HIVE_STAGE, answer: hiveStage },
];

/** Answers one call from a router, as text in and text out. It never throws or rejects. */
export function handleStage(env: HostEnv, text: string): MaybePromise<StageResult> {
  let parsed: ParsedJson;
  try {
    parsed = parseJson(text, env.pipeline.settings.limits);
  } catch (error) {
    // A parser's message quotes the payload, which may hold a token.
    return error instanceof Refusal
      ? invalidPayload(env, 413, error.message)
      : invalidPayload(env, 400, 'The payload is not JSON.');
  }
  const { value, marked } = parsed;
  const { stage, version } = isObject(value) ? value : ({} as never);
  const router = typeof stage === 'string' && ROUTERS.find(({ stages }) => stages.test(stage));
  if (!router) return invalidPayload(env, 400, 'The payload names no router stage in "stage".');
  if (version !== 1) {
    return invalidPayload(env, 400, 'The payload is not of "version" 1 of the protocol.');
  }
  return attempt(
    () =>
      andThen(router.answer(env, value as Payload, marked), ({ status, reply }) => ({
        stage,
        status,
        json: stringifyJson(reply),
      })),
    // `processError` gave extensions that are not JSON.
    () => invalidPayload(env, 500, 'The error for this request could not be written.'),
  );
}

export function invalidPayload(env: HostEnv, status: number, message: string): StageResult {
  const code = status === 413 ? 'AUTHZ_LIMIT_EXCEEDED' : 'AUTHZ_PAYLOAD_INVALID';
  const { errors } = env.pipeline.reject('invalid', new Refusal(code, message), false);
  return { stage: 'invalid', status, json: JSON.stringify({ errors }) };
}
