import { isObject, type JsonObject } from '../support/objects';

/** A GraphQL response, or one chunk of it. Errors are plain objects or `GraphQLError`s. */
export interface ExecutionResponse {
  readonly data?: unknown;
  readonly errors?: readonly unknown[] | undefined;
  readonly extensions?: Readonly<JsonObject> | undefined;
  readonly incremental?: readonly unknown[] | undefined;
  readonly hasNext?: boolean | undefined;
}

/** Where the router had to put a null. Entries have a `message` and a `path`, as errors do. */
export function valueCompletionOf({ extensions }: ExecutionResponse): readonly unknown[] {
  const entries = isObject(extensions) ? extensions.valueCompletion : undefined;
  return Array.isArray(entries) ? entries : [];
}

/** Every report of something that could not be fetched. */
export function failuresOf(response: ExecutionResponse): readonly unknown[] {
  const errors = response.errors ?? [];
  const completions = valueCompletionOf(response);
  return completions.length === 0 ? errors : [...errors, ...completions];
}
