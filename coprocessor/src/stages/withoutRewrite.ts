import { OperationTypeNode } from 'graphql';
import type { Decision } from '../enforce/decideRequest';
import type { Plan } from '../plan/Plan';
import { isObject, type JsonObject } from '../support/objects';
import { Refusal } from '../support/Refusal';
import {
  configLine,
  contextEntries,
  ContextKey,
  missingField,
  persistedQueryId,
  type Payload,
  type Reply,
} from './protocol';
import { resendAsPost } from './resendAsPost';
import type { StageEnv } from './StageEnv';

/**
 * Handles an operation that needs the rewrite and did not get it: resends it, has the client send
 * its text, or refuses. Returns nothing if a denial up front can serve as the answer instead.
 */
export function withoutRewrite(
  env: StageEnv,
  payload: Payload,
  plan: Plan,
  request: JsonObject & { query: string },
  decision: Decision,
): Promise<Reply> | undefined {
  const { method, headers, stage } = payload;
  const { routerUrl, dryRun } = env.settings;
  const refuse = (reason: string): Refusal =>
    new Refusal(
      'AUTHZ_REWRITE_NEEDED',
      `This operation cannot be checked as it was sent: ${reason}`,
    );
  if (method === undefined) throw missingField(stage, 'method');

  const hash = persistedQueryId(request);
  const isPersisted = hash !== undefined && env.persisted.remember(hash, request.query, true);
  if (method === 'GET') {
    // Resending would let a link run a mutation.
    if (plan.operation.definition.operation !== OperationTypeNode.QUERY) {
      throw new Refusal('METHOD_NOT_ALLOWED', 'Only a query can be sent by GET. Use POST.');
    }
    if (routerUrl === undefined) {
      throw refuse(
        "a GET cannot be rewritten. Use POST, or set routerUrl in the coprocessor's config.",
      );
    }
    if (dryRun) throw refuse('a dry run does not resend a GET.');
    if (!isObject(headers)) throw missingField(stage, 'headers');
    return resendAsPost(env, request, headers);
  }

  const wasHashOnly = contextEntries(payload)?.[ContextKey.unknownHash] === true;
  // The router knew the hash and this coprocessor did not. Clients answer this by sending the text.
  if (wasHashOnly && isPersisted) {
    throw new Refusal('PERSISTED_QUERY_NOT_FOUND', 'PersistedQueryNotFound');
  }
  if (wasHashOnly) {
    throw refuse(
      "its persisted-query id is not in persistedQueries.manifest in the coprocessor's config.",
    );
  }
  if (decision.masked && !dryRun) return undefined;
  throw refuse(
    'fields have to be added to it, which only a JSON POST allows (a file upload does not). ' +
      `If it was one, add ${configLine('RouterRequest', 'body')}.`,
  );
}
