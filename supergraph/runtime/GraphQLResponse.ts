import type { GraphQLFormattedError } from 'graphql';

export type JsonObject = Record<string, unknown>;

export interface GraphQLResponse {
  data?: JsonObject | null;
  errors?: readonly GraphQLFormattedError[];
  extensions?: JsonObject;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Has the right shape, though perhaps neither data nor errors. */
export function isResponseShaped(value: unknown): value is GraphQLResponse {
  if (!isObject(value)) return false;
  const errors = value.errors ?? [];
  return (
    isObject(value.data ?? {}) &&
    isObject(value.extensions ?? {}) &&
    Array.isArray(errors) &&
    errors.every((error) => isObject(error) && typeof error.message === 'string')
  );
}

export function isGraphQLResponse(value: unknown): value is GraphQLResponse {
  return isResponseShaped(value) && (value.data !== undefined || Boolean(value.errors?.length));
}
