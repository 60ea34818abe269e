import { ApolloGateway } from '@apollo/gateway';
import { ApolloServer } from '@apollo/server';
import { postExecRule, preExecRule } from 'supergraph-authz';
import { authZApolloPlugin } from 'supergraph-authz/plugins';
import { blog } from '../blog';
import { federate } from '../conformance/setUp';
import { inMemory } from '../fakeRouter';

const isAdmin = ({ user }: any) => user?.sub === 'root';
const rules = {
  Post: postExecRule()(isAdmin),
  Reads: postExecRule({ selectionSet: '{ id }' })(isAdmin),
  Pre: preExecRule()(isAdmin),
};
const authz = (rule: string) => `@authz(rules: [${rule}])`;

interface Places {
  type?: string;
  field?: string;
  implementer?: string;
}

/** `Node` is an interface in one subgraph, and an object in the one that holds `secret`. */
const compose = ({ type = '', field = '', implementer = '' }: Places) =>
  federate({
    typeDefs: `
      type Node @key(fields: "id") @interfaceObject ${type} { id: ID!, secret: String ${field} }
      type Query { b: Node }`,
    subgraphs: {
      a: `interface Node @key(fields: "id") { id: ID! } ${implementer} type Query { a: Int }`,
    },
    entities: { a: () => ({ __typename: 'Hidden' }) },
    root: { b: { id: '1', secret: 'SECRET' } },
    fetched: [],
    logs: [],
  });

const hidden = (rule = '') =>
  `type Hidden implements Node @key(fields: "id") @inaccessible ${rule} { id: ID! }`;

const SHOWN = 'type Shown implements Node @key(fields: "id") { id: ID! }';

async function answersOf(supergraphSdl: string, query: string) {
  const server = new ApolloServer({
    gateway: new ApolloGateway({ supergraphSdl }),
    plugins: [authZApolloPlugin({ rules })],
  });
  const ask = async (sub: string) =>
    ((await server.executeOperation({ query }, { contextValue: { user: { sub } } })).body as any)
      .singleResult;
  const answers = { denied: await ask('bob'), allowed: await ask('root') };
  await server.stop();
  return answers;
}

describe.each([
  ['whose only implementer is @inaccessible', hidden()],
  ['with no implementer', ''],
])('an @interfaceObject %s', (_, implementer) => {
  it.each<Places>([
    { type: authz('Post') },
    { type: authz('Reads') },
    { field: authz('Post') },
    { field: authz('Reads') },
    { type: authz('Pre') },
  ])('has its rule run: %j', async (places) => {
    const sdl = await compose({ ...places, implementer });
    const { denied, allowed } = await answersOf(sdl, '{ b { secret } }');
    expect(denied).toMatchObject({ errors: [{ extensions: { code: 'FORBIDDEN' } }] });
    expect(denied.data).toBeUndefined();
    expect(allowed).toEqual({ data: { b: { secret: 'SECRET' } } });
  });
});

describe('a rule on an @inaccessible implementer', () => {
  it.each(['Post', 'Pre'])('refuses the policy where it would not run: %s', async (rule) => {
    const supergraphSdl = await compose({ implementer: hidden(authz(rule)) });
    expect(() => inMemory({ supergraphSdl, rules })).toThrow(/Hidden.*Attach it to Node/);
  });

  it('is accepted once the @interfaceObject has it too', async () => {
    const sdl = await compose({ type: authz('Post'), implementer: hidden(authz('Post')) });
    const { denied, allowed } = await answersOf(sdl, '{ b { secret } }');
    expect([denied.data, allowed.data]).toEqual([undefined, { b: { secret: 'SECRET' } }]);
  });

  it('keeps its object from passing for one of a type that clients see', async () => {
    const sdl = await compose({ implementer: `${hidden(authz('Post'))} ${SHOWN}` });
    const { denied } = await answersOf(sdl, '{ b { secret } }');
    expect(denied.data).toEqual({ b: null });
  });

  it.each([
    ['Hidden', { break: 500 }],
    ['Node', { break: 500 }],
    [undefined, { break: 500 }],
    ['Shown', undefined],
  ])('has an object that a router calls %s answered with %j', async (__typename, control) => {
    const supergraphSdl = await compose({ implementer: `${hidden(authz('Post'))} ${SHOWN}` });
    const { begin, supergraphResponse } = blog({ supergraphSdl, rules });
    const { entries } = await begin('{ b { secret } }');
    const data = { b: { secret: 'SECRET', __typename } };
    expect((await supergraphResponse(entries, { data })).control).toEqual(control);
  });
});
