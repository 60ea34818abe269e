import { UnauthenticatedError } from '../rules/errors';
import type { JsonObject } from '../support/objects';
import type { Asker } from './Batcher';
import { readEntity, readId, readProperties, toJson, type Entity } from './model';
import type { AuthzenOptions } from './options';

/** With no subject there is nothing to ask, so the denial has to hold under `not` too. */
export function askerOf<Context>(options: AuthzenOptions<Context>, context: Context): Asker {
  const subject = (options.subject ?? subjectFromClaims)(context);
  if (!subject) throw new UnauthenticatedError('Authentication is required.');
  return {
    subject: toJson(readEntity(subject, 'subject')),
    context: toJson(readProperties(options.context?.(context), "The engine's context") ?? {}),
  };
}

function subjectFromClaims(context: unknown): Entity | undefined {
  const claims = (context as { user?: JsonObject } | null | undefined)?.user;
  if (!claims) return undefined;
  const id = readId(claims.sub, 'With no subject option, context.user.sub');
  return { type: 'user', id, properties: claims };
}
