import type * as ApolloSubgraph from '@apollo/subgraph';

/** Loads the optional peer on first use, so that the rest of the kit works without it. */
export function loadApolloSubgraph(): typeof ApolloSubgraph {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return require('@apollo/subgraph') as typeof ApolloSubgraph;
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    if (code !== 'MODULE_NOT_FOUND' || !message.includes("'@apollo/subgraph'")) throw cause;
    throw new Error(
      'Building a subgraph schema needs @apollo/subgraph. Run: npm install @apollo/subgraph@~2.14.0',
      { cause },
    );
  }
}
