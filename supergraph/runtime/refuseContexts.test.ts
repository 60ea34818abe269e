import { join } from 'node:path';
import { ApolloGateway } from '@apollo/gateway';
import { ApolloServer } from '@apollo/server';
import { parse } from 'graphql';
import { createTestGraph } from 'supergraph-authz/testing';
import { deny } from 'supergraph-authz';
import { compose, federationLink } from '../../subgraph-kit/__tests__/compose';
import { scratch } from '../__tests__/scratch';
import { serveJson } from '../__tests__/serveJson';
import { startGateway } from '../gateway';
import { createGraphClient } from '../graph-client';
import { SILENT } from './createApolloGateway';

const sdl = compose([
  parse(`${federationLink('"@key", "@context", "@fromContext"')}
      type Query { shop: Shop }
      type Shop @key(fields: "id") @context(name: "shop") { id: ID! currency: String item: Item }
      type Item @key(fields: "id") {
        id: ID!
        price(currency: String @fromContext(field: "$shop { currency }")): String
      }`),
]);

/** `@apollo/gateway` itself loads this one. */
const unmarked = sdl.replace(/(context\/v[\d.]+"[^)]*?),? for: SECURITY/, '$1');

describe.each([
  ['as composed', sdl],
  ['with no `for: SECURITY`', unmarked],
])('a supergraph with @fromContext, %s,', (_, text) => {
  const supergraph = join(scratch({ 's.graphql': text }), 's.graphql');
  const cause = /uses @context and @fromContext \(at Item\.price\), which @apollo\/gateway cannot/;

  test('is refused by the local gateway', async () => {
    const start = startGateway({ supergraph, config: { yaml: '{}' }, port: 0, logLevel: 'silent' });
    await expect(start.then((gateway) => gateway.close())).rejects.toThrow(cause);
  });

  test('is refused by the graph client', async () => {
    const { url } = await serveJson(() => ({ data: { shop: null } }));
    const graph = createGraphClient({ supergraph, subgraphUrls: { subgraph0: url } });
    await expect(graph.execute('{ shop { id } }').finally(graph.close)).rejects.toThrow(cause);
  });
});

test('the coprocessor executes nothing, so it accepts one', async () => {
  const authSchema = { Item: { price: { __authz: { rules: ['No'] } } } };
  const graph = createTestGraph({ supergraphSdl: sdl, rules: { No: deny }, authSchema });
  expect((await graph.execute('{ shop { item { price } } }')).status).toBe(403);
});

// When this fails, a newer @apollo/gateway may have made the refusal needless.
test("@apollo/gateway fetches a context's value and does not pass it on", async () => {
  const sent: any[] = [];
  const shop = { __typename: 'Shop', currency: 'EUR', item: { __typename: 'Item', id: '1' } };
  const process = async ({ request }: any) => {
    sent.push(request);
    return { data: sent.length === 1 ? { shop } : { _entities: [{ price: 'no currency' }] } };
  };
  const gateway = new ApolloGateway({
    supergraphSdl: unmarked,
    buildService: () => ({ process }),
    logger: SILENT,
  });
  const server = new ApolloServer({ gateway });
  await server.executeOperation({ query: '{ shop { item { price } } }' });
  await server.stop();
  expect(sent[0].query).toContain('currency');
  expect(sent[1].query).toContain('price(currency:$contextualArgument');
  expect(JSON.stringify(sent[1].variables)).not.toContain('EUR');
});
