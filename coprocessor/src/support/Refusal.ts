import type { GraphQLError } from 'graphql';

const STATUS_BY_CODE = {
  GRAPHQL_PARSE_FAILED: 400,
  GRAPHQL_VALIDATION_FAILED: 400,
  BAD_USER_INPUT: 400,
  METHOD_NOT_ALLOWED: 405,
  PERSISTED_QUERY_NOT_FOUND: 200,
  AUTHZ_LIMIT_EXCEEDED: 400,
  AUTHZ_PAYLOAD_INVALID: 400,
  AUTHZ_REWRITE_NEEDED: 400,
  AUTHZ_UNSUPPORTED: 400,
  AUTHZ_MISCONFIGURED: 500,
  AUTHZ_STATE_MISSING: 500,
  AUTHZ_RESPONSE_UNREADABLE: 500,
  AUTHZ_RESEND_FAILED: 502,
  AUTHZ_SCHEMA_UNKNOWN: 503,
  AUTHZ_KEYS_UNAVAILABLE: 503,
} as const;

export type RefusalCode = keyof typeof STATUS_BY_CODE;

/** A request that cannot be decided. Its message names the cause and is safe to show a client. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
  readonly status: number;

  constructor(
    readonly code: RefusalCode,
    message: string,
    /** What graphql-js said, when the fault is in the operation or its variables. */
    readonly graphqlErrors: readonly GraphQLError[] = [],
    options?: ErrorOptions,
  ) {
    super(message, options);
    this.status = STATUS_BY_CODE[code];
  }

  static from(code: RefusalCode, errors: readonly GraphQLError[]): Refusal {
    return new Refusal(code, errors.map((error) => error.message).join(' '), errors);
  }
}
