/** Few and fixed, because they label a metric. */
export type KeySetFault =
  'timeout' | 'network' | 'status' | 'redirect' | 'too_large' | 'invalid' | 'no_keys';

/** Why an issuer's keys could not be had. Its message is for the operator. */
export class KeySetError extends Error {
  override readonly name = 'KeySetError';

  constructor(
    readonly fault: KeySetFault,
    message: string,
    /** The HTTP status, where that is the fault. */
    readonly status?: number,
  ) {
    super(message);
  }
}

/** A URL for logs and metrics: its user, password and query may be secrets. */
export function printUrl({ origin, pathname }: URL): string {
  return origin + pathname;
}
