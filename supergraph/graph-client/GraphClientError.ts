import type { GraphQLFormattedError } from 'graphql';

/** An operation of the graph client had errors. Thrown inside a rule, it fails the request. */
export class GraphClientError extends Error {
  override readonly name = 'GraphClientError';

  constructor(
    readonly errors: readonly GraphQLFormattedError[],
    /** What did arrive, if anything. */
    readonly data?: unknown,
  ) {
    super(`The graph client's operation failed: ${errors.map((e) => e.message).join('; ')}`);
  }
}
