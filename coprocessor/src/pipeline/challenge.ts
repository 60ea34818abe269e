import { UnauthenticatedError } from '../rules/errors';
import { isBadCredential } from '../rules/badCredential';

/** RFC 6750 wants at least one parameter, and an error code only if a credential was refused. */
const SIGN_IN = 'Bearer realm="graphql"';

/** The `WWW-Authenticate` header for a request that `cause` ended with `status`, if it needs one. */
export function challengeFor(status: number, cause: unknown): string | undefined {
  if (status !== 401) return undefined;
  const isBad = cause instanceof UnauthenticatedError && isBadCredential(cause);
  return isBad ? `${SIGN_IN}, error="invalid_token"` : SIGN_IN;
}
