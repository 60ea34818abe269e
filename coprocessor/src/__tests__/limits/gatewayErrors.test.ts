import { ApolloGateway } from '@apollo/gateway';
import { ApolloServer } from '@apollo/server';
import { postExecRule } from 'supergraph-authz';
import { authZApolloPlugin } from 'supergraph-authz/plugins';
import { federate } from '../conformance/setUp';
import { Meter } from './Meter';

const ITEMS = 4000;

const perItem = <T>(create: (n: number) => T) => Array.from({ length: ITEMS }, (_, n) => create(n));

/** What each subgraph answers. No socket is needed for that. */
const ANSWERS = {
  main: () => ({
    data: { search: perItem((n) => ({ __typename: 'Post', id: `${n}`, owner: 'alice' })) },
  }),
  stats: () => ({
    data: { _entities: perItem(() => ({ likes: null })) },
    errors: perItem((n) => ({ message: 'No stats', path: ['_entities', n, 'likes'] })),
  }),
};
const buildService = ({ name }: { name: string }) => ({ process: async () => ANSWERS[name]() });

test("each of a gateway's errors costs a few reads of the data, however many items it may be about", async () => {
  const supergraphSdl = await federate({
    typeDefs: `
      type Tag { name: String }
      type Post @key(fields: "id") @authz(rules: [IsOwner]) { id: ID!, owner: ID }
      union Result = Tag | Post
      type Query { search: [Result] }`,
    subgraphs: { stats: 'type Post @key(fields: "id") { id: ID!, likes: Int }' },
    root: {},
    fetched: [],
    logs: [],
  });
  const IsOwner = postExecRule({ selectionSet: '{ owner }' })(
    ({ sub }, _, post) => post.owner === sub,
  );
  const meter = new Meter();
  const watchData = async ({ response: { body } }: any) => {
    body.singleResult.data = meter.watch(body.singleResult.data);
  };
  const server = new ApolloServer({
    gateway: new ApolloGateway({ supergraphSdl, buildService }),
    includeStacktraceInErrorResponses: false,
    plugins: [
      { requestDidStart: async () => ({ willSendResponse: watchData }) },
      authZApolloPlugin({ rules: { IsOwner }, onDeny: 'mask' }),
    ],
  });

  try {
    for (const [sub, message] of [
      ['alice', 'No stats'],
      ['bob', 'Unauthorized!'],
    ]) {
      meter.reads = 0;
      const query = '{ search { ... on Post { likes } } }';
      const { body }: any = await server.executeOperation({ query }, { contextValue: { sub } });
      const messages = body.singleResult.errors.map((error: Error) => error.message);
      expect(messages).toEqual(Array(ITEMS).fill(message));
      expect(meter.reads).toBeGreaterThan(ITEMS);
      expect(meter.reads).toBeLessThan(30 * ITEMS);
    }
  } finally {
    await server.stop();
  }
});
