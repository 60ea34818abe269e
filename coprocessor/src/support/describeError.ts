import { GraphQLError } from 'graphql';
import { messageOf } from './messageOf';

/** An error's message for an operator, with the file and line if it is about GraphQL source. */
export function describeError(error: unknown): string {
  const location = error instanceof GraphQLError ? error.locations?.[0] : undefined;
  if (!location) return messageOf(error);
  const { source, message } = error as GraphQLError;
  return `${source?.name}:${location.line}:${location.column}: ${message}`;
}
