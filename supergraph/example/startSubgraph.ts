import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import express from 'express';
import { GraphQLError, execute, getOperationAST, parse, validate } from 'graphql';
import { buildAuthzSubgraphSchema } from 'supergraph-authz/subgraph-kit';
import { exampleFile } from './exampleFile';
import { resolvers as comments } from './subgraphs/comments';
import { resolvers as posts } from './subgraphs/posts';
import { resolvers as users } from './subgraphs/users';

const RESOLVERS = { users, posts, comments };

export type SubgraphName = keyof typeof RESOLVERS;
export const SUBGRAPH_NAMES = Object.keys(RESOLVERS) as SubgraphName[];

export interface RunningSubgraph {
  url: string;
  close(): Promise<void>;
}

interface Body {
  query?: string;
  operationName?: string;
  variables?: Record<string, unknown>;
}

/** Serves a subgraph, which enforces nothing. `/health` counts the operations it has run. */
export async function startSubgraph(
  name: SubgraphName,
  port: number,
  host = '127.0.0.1',
): Promise<RunningSubgraph> {
  const typeDefs = readFileSync(exampleFile(`subgraphs/${name}.graphql`), 'utf8');
  const schema = buildAuthzSubgraphSchema({ typeDefs, resolvers: RESOLVERS[name] });
  const operations = { query: 0, mutation: 0, subscription: 0 };

  const app = express();
  app.get('/health', (_request, response) => response.json({ operations }));
  app.post('/', express.json({ limit: '2mb' }), async (request, response) => {
    const { query = '', operationName, variables } = (request.body ?? {}) as Body;
    try {
      const document = parse(query);
      const [invalid] = validate(schema, document);
      if (invalid) throw invalid;
      operations[getOperationAST(document, operationName)?.operation ?? 'query']++;
      const contextValue = { userId: request.get('x-user-id') };
      response.json(
        await execute({ schema, document, operationName, variableValues: variables, contextValue }),
      );
    } catch (error) {
      if (!(error instanceof GraphQLError)) throw error;
      response.status(400).json({ errors: [error] });
    }
  });

  const server = app.listen(port, host);
  await once(server, 'listening');
  return {
    url: `http://${host}:${(server.address() as AddressInfo).port}/`,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
