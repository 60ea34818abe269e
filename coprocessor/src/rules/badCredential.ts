import type { UnauthenticatedError } from './errors';

/** Not a subclass, since `authenticate` throws errors of its own, and `processError` gets those. */
const blamed = new WeakSet<UnauthenticatedError>();

/** Marks an error as one about a credential that was presented, as opposed to one that is lacking. */
export function badCredential(error: UnauthenticatedError): UnauthenticatedError {
  blamed.add(error);
  return error;
}

export function isBadCredential(error: UnauthenticatedError): boolean {
  return blamed.has(error);
}
