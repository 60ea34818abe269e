import { printSubgraphSchema } from '@apollo/subgraph';
import { graphql, parse, print } from 'graphql';
import { composedRules, federationLink, guardedBy, servedSdl } from './__tests__/compose';
import { buildAuthzSubgraphSchema, withAuthzTypeDefs } from './index';

const query = `${federationLink()} type Query { me: User }`;
const user = 'type User @key(fields: "id") { id: ID! email: String @authz(rules: [IsAdmin]) }';
const Query = { me: () => ({ id: '1' }) };
const User = {
  email: ({ id }: { id: string }) => `${id}@example.com`,
  __resolveReference: ({ id }: { id: string }) => ({ id: `found-${id}` }),
};
const EMAIL = { 'User.email': guardedBy('IsAdmin') };

test.each([
  ['text', query + user],
  ['a document', parse(query + user)],
  ['a list of both', [user, parse(query)]],
])('takes %s', (_case, source) => {
  expect(composedRules(buildAuthzSubgraphSchema(source))).toEqual(EMAIL);
});

test.each([
  ['one module', { typeDefs: query + user, resolvers: { Query, User } }],
  ['a module of several parts', { typeDefs: [parse(query), user], resolvers: { Query, User } }],
  [
    'modules',
    [
      { typeDefs: user, resolvers: { User } },
      { typeDefs: parse(query), resolvers: { Query } },
    ],
  ],
])('takes %s, with the resolvers', async (_case, source) => {
  const schema = buildAuthzSubgraphSchema(source);
  const result = await graphql({
    schema,
    source: `{ me { email }
      _entities(representations: [{ __typename: "User", id: "2" }]) { ... on User { email } } }`,
  });
  expect(result).toEqual({
    data: { me: { email: '1@example.com' }, _entities: [{ email: 'found-2@example.com' }] },
  });
  expect(composedRules(schema)).toEqual(EMAIL);
});

test('the served SDL needs no addition, and printSubgraphSchema keeps the rules', () => {
  const schema = buildAuthzSubgraphSchema(query + user);
  expect(print(withAuthzTypeDefs(servedSdl(schema)))).toBe(print(parse(servedSdl(schema))));
  expect(composedRules(parse(printSubgraphSchema(schema)))).toEqual(EMAIL);
});

test('checks the rule names in every module', () => {
  expect(() => buildAuthzSubgraphSchema([query, user], { rules: ['IsAdmin'] })).not.toThrow();
  expect(() => buildAuthzSubgraphSchema([query, user], { rules: ['IsEditor'] })).toThrow(
    '@authz on User.email: unknown rule "IsAdmin"',
  );
});

test.each([[undefined], [null], [{ typeDefs: 7 }], [{ resolvers: {} }]])('refuses %p', (source) => {
  expect(() => buildAuthzSubgraphSchema(source as any)).toThrow('typeDefs should be SDL text');
});
