import { GraphQLError, type GraphQLErrorOptions } from 'graphql';
import { UnauthenticatedError, UnauthorizedError } from '../rules/errors';
import { isObject, type JsonObject } from '../support/objects';
import { Refusal } from '../support/Refusal';
import { RuleFailure } from './RuleRunner';

/**
 * Rewords an error for the client. It gets an `UnauthorizedError`, an `UnauthenticatedError` or
 * whatever a rule threw, and returns or throws the error to show. It cannot turn it into a pass.
 */
export type ProcessError = (error: unknown) => unknown;

export interface Wording {
  readonly processError?: ProcessError | undefined;
  readonly denyStatus?: number | undefined;
}

/** A denial that an earlier stage has worded, since a rule's own error cannot travel as text. */
export class WordedDenial extends UnauthorizedError {
  constructor(
    message: string,
    readonly extensions: JsonObject,
  ) {
    super(message);
  }
}

/** The errors and HTTP status of a request that is answered with nothing else. */
export function wordRejection(
  cause: unknown,
  wording: Wording,
  executed: boolean,
): { status: number; errors: GraphQLError[] } {
  const extra = executed ? { executed } : {};
  if (cause instanceof Refusal) {
    const errors = cause.graphqlErrors.length > 0 ? cause.graphqlErrors : [cause];
    const extensions = { code: cause.code, ...extra };
    return {
      status: cause.status,
      errors: errors.map((error) => {
        const nodes = error instanceof GraphQLError ? error : {};
        return new GraphQLError(error.message, { ...locationOf(nodes), extensions });
      }),
    };
  }
  let status = 500;
  if (cause instanceof UnauthorizedError) status = wording.denyStatus ?? 403;
  if (cause instanceof UnauthenticatedError) status = 401;
  return { status, errors: [wordError(cause, wording, extra)] };
}

/** The one place where a denial or a failure becomes words for the client. */
export function wordError(
  cause: unknown,
  { processError }: Wording,
  extra?: JsonObject,
): GraphQLError {
  if (cause instanceof WordedDenial) {
    return new GraphQLError(cause.message, { extensions: { ...cause.extensions, ...extra } });
  }
  let message = 'Internal server error';
  let extensions: JsonObject = { code: 'INTERNAL_SERVER_ERROR' };
  if (cause instanceof UnauthorizedError || cause instanceof UnauthenticatedError) {
    message = cause.message;
    extensions = { code: cause instanceof UnauthorizedError ? 'FORBIDDEN' : 'UNAUTHENTICATED' };
  }

  const original = cause instanceof RuleFailure ? cause.cause : cause;
  const reworded = processError && call(processError, original);
  // Rethrowing what it does not handle must not show the client a crash's detail.
  if (reworded !== original && isObject(reworded) && typeof reworded.message === 'string') {
    message = reworded.message;
    if (isObject(reworded.extensions)) extensions = { ...extensions, ...reworded.extensions };
  }
  return new GraphQLError(message, { extensions: { ...extensions, ...extra } });
}

function call(processError: ProcessError, error: unknown): unknown {
  try {
    const result = processError(error);
    // The hook is synchronous. An async one is ignored, and must not bring the process down.
    if (result instanceof Promise) result.catch(() => {});
    return result;
  } catch (thrown) {
    return thrown;
  }
}

function locationOf({ source, positions }: Partial<GraphQLError>): GraphQLErrorOptions {
  return { source, positions };
}
