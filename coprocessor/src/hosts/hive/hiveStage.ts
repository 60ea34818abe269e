import { andThen, attempt, type MaybePromise } from '../../support/maybePromise';
import { isObject } from '../../support/objects';
import type { HostEnv, Payload, StageAnswer } from '../HostEnv';
import { graphqlAnalysis } from './graphqlAnalysis';
import { graphqlRequest } from './graphqlRequest';
import { graphqlResponse } from './graphqlResponse';
import { breakWith, ContextKey, CONTINUE, type Reply } from './protocol';

export const HIVE_STAGE = /^(router\.(request|response)|graphql\.(request|analysis|response))$/;

/** Answers one call from Hive Router. */
export function hiveStage(env: HostEnv, payload: Payload): MaybePromise<StageAnswer> {
  const { pipeline } = env;
  const { stage } = payload;
  const run = (): MaybePromise<Reply> => runStage(env, payload);
  const replied = attempt(
    () => pipeline.tolerate(stage, run, (cause) => letGo(payload, cause)),
    (cause) => breakWith(payload, pipeline.reject(stage, cause, stage === 'graphql.response')),
  );
  return andThen(replied, (reply) => ({ status: 200, reply: { version: 1, ...reply } }));
}

function runStage(env: HostEnv, payload: Payload): MaybePromise<Reply> {
  switch (payload.stage) {
    case 'graphql.request':
      return graphqlRequest(env, payload);
    case 'graphql.analysis':
      return graphqlAnalysis(env, payload);
    case 'graphql.response':
      return graphqlResponse(env, payload);
    default:
      return CONTINUE;
  }
}

/** A dry run refuses only where letting go would hand the client our added fields. */
function letGo({ stage, context }: Payload, cause: unknown): Reply {
  if (stage === 'graphql.request')
    return { ...CONTINUE, context: { [ContextKey.response]: 'skip' } };
  const mayHoldOurs = isObject(context) && context[ContextKey.response] === 'check';
  if (stage === 'graphql.response' && mayHoldOurs) throw cause;
  return CONTINUE;
}
