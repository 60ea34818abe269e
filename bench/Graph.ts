import { graphqlSync, type GraphQLArgs } from 'graphql';

/** A schema with data behind it, and no authorization. */
export interface Graph {
  readonly sdl: string;
  /** The response as JSON. Throws if it has errors, as it has for an operation that is not valid. */
  answer(query: string, variables?: Variables): string;
}

export type Variables = Record<string, unknown>;

export function createGraph(sdl: string, args: Omit<GraphQLArgs, 'source'>): Graph {
  return {
    sdl,
    answer(source, variableValues) {
      const result = graphqlSync({ ...args, source, variableValues });
      if (result.errors) throw result.errors[0]!;
      return JSON.stringify(result);
    },
  };
}
