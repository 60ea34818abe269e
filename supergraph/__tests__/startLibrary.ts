import { join } from 'node:path';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { graphql, parse } from 'graphql';
import { composeSupergraph } from '../compose';
import { scratch } from './scratch';
import { serveJson, type JsonServer } from './serveJson';

const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key"])`;
export const BIG = '9007199254740993';

const ITEMS = [
  { __typename: 'Film', id: 'f1' },
  { __typename: 'Book', id: 'b1' },
  { __typename: 'Book', id: 'lost' },
];

const SUBGRAPHS = {
  shelf: {
    sdl: `scalar Long
      type Query { echo(text: String): String big(n: Long, ratio: Float): Long items: [Item!]! fail: Int }
      type Mutation { touch: Boolean }
      type Subscription { ticks: Int }
      union Item = Book | Film
      type Book @key(fields: "id") { id: ID! }
      type Film { id: ID! }`,
    resolvers: {
      Query: {
        echo: (_: unknown, { text }: any) => text,
        big: () => 'BIG',
        items: () => ITEMS,
        fail: () => Promise.reject(new Error('the disk is full')),
      },
      Mutation: { touch: () => true },
    },
  },
  loans: {
    sdl: 'type Book @key(fields: "id") { id: ID! borrower: String }',
    resolvers: {
      Book: { borrower: ({ id }: any) => (id === 'lost' ? new Error('no record') : 'reader') },
    },
  },
};

export interface Library {
  /** The path of the supergraph file. */
  supergraph: string;
  sdl: string;
  shelf: JsonServer;
  loans: JsonServer;
}

/** Two running subgraphs and their supergraph. */
export async function startLibrary(): Promise<Library> {
  const [shelf, loans] = await Promise.all([start('shelf'), start('loans')]);
  const sdl = composeSupergraph([shelf.subgraph, loans.subgraph]);
  const supergraph = join(scratch({ 'supergraph.graphql': sdl }), 'supergraph.graphql');
  return { supergraph, sdl, shelf: shelf.server, loans: loans.server };
}

async function start(name: keyof typeof SUBGRAPHS) {
  const { sdl, resolvers } = SUBGRAPHS[name];
  const typeDefs = parse(`${LINK} ${sdl}`);
  const schema = buildSubgraphSchema({ typeDefs, resolvers });
  const server = await serveJson(async ({ body }) => {
    const result = await graphql({ schema, source: body.query, variableValues: body.variables });
    return JSON.stringify(result).replace('"BIG"', BIG);
  });
  return { server, subgraph: { name, url: server.url, file: name, firstLine: 1, typeDefs } };
}
