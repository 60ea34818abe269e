import { join } from 'node:path';
import { parse } from 'graphql';
import { hasClaim, postExecRule, preExecRule, UnauthenticatedError } from 'supergraph-authz';
import type { AuthzConfig } from 'supergraph-authz';
import { createTestGraph } from 'supergraph-authz/testing';
import { withAuthzTypeDefs } from '../../../subgraph-kit';
import { compose, federationLink } from '../../../subgraph-kit/__tests__/compose';
import { scratch } from '../../../supergraph/__tests__/scratch';

const SDL = `
  type Query { posts: [Post]! item: Item salary: Int @authz(rules: [IsAdmin]) broken: Int @authz(rules: [Crashes]) }
  type Mutation { drop(id: ID!): ID @authz(rules: [IsAdmin]) }
  type Post @authz(rules: [CanRead]) { title: String owner: ID! }
  union Item = Post`;
const supergraphSdl = compose([withAuthzTypeDefs(parse(federationLink() + SDL))]);

const graphWith = (extra: Partial<AuthzConfig> = {}) =>
  createTestGraph({
    supergraph: join(scratch({ supergraph: supergraphSdl }), 'supergraph'),
    rules: {
      IsAdmin: hasClaim('role', 'admin'),
      CanRead: postExecRule({ selectionSet: '{ owner }', error: 'Not yours' })(
        (context, _args, post) => post.owner === context.user?.sub,
      ),
      Crashes: preExecRule()(() => Promise.reject(new Error('boom'))),
    },
    jwt: { secret: undefined, algorithms: ['HS256'] },
    ...extra,
  });

const graph = graphWith();
const admin = { role: 'admin' };
const posts = [
  { title: 'First', owner: 1 },
  { title: 'Second', owner: 2 },
];

test('a pre-exec rule decides whether a mutation runs', async () => {
  const drop = jest.fn(({ id }) => id);
  const request = { variables: { id: 5 }, data: { drop } };
  const operation = 'mutation ($id: ID!) { drop(id: $id) }';
  expect(await graph.execute(operation, request)).toStrictEqual({
    status: 403,
    errors: [{ message: 'Unauthorized!', extensions: { code: 'FORBIDDEN' } }],
    denials: [{ coordinate: 'Mutation.drop', rule: 'IsAdmin' }],
  });
  expect(drop).not.toHaveBeenCalled();
  expect(await graph.execute(operation, { ...request, claims: admin })).toStrictEqual({
    status: 200,
    data: { drop: '5' },
    denials: [],
  });
});

test('a post-exec rule reads fields that the caller neither selects nor gets', async () => {
  const data = { posts: posts.slice(0, 1) };
  const [owner, other] = await Promise.all(
    ['1', '2'].map((sub) => graph.execute('{ posts { title } }', { claims: { sub }, data })),
  );
  expect(owner).toEqual({ status: 200, data: { posts: [{ title: 'First' }] }, denials: [] });
  expect(other).toMatchObject({ status: 403, errors: [{ message: 'Not yours' }] });
  expect(other.data?.posts).toBeUndefined();
});

test('follows onDeny, and does not fetch a field that is denied up front', async () => {
  const salary = jest.fn(() => 1);
  const request = { claims: { sub: '2' }, data: { posts, salary } };
  const result = await graphWith({ onDeny: 'filter' }).execute(
    '{ posts { title } salary }',
    request,
  );
  expect(result.data).toEqual({ posts: [{ title: 'Second' }], salary: null });
  expect(result.errors).toMatchObject([{ path: ['salary'] }]);
  expect(result.denials).toHaveLength(2);
  expect(salary).not.toHaveBeenCalled();
});

test("an Error in the data stands for a subgraph's failure", async () => {
  const request = { claims: admin, data: { salary: new Error('down') } };
  expect(await graph.execute('{ salary }', request)).toMatchObject({
    data: { salary: null },
    errors: [{ message: 'down' }],
  });
});

test('context gets the listed headers, and may refuse the caller', async () => {
  const guarded = graphWith({
    contextHeaders: ['x-role'],
    context: ({ headers }) => {
      if (Object.keys(headers).join() !== 'x-role') throw new UnauthenticatedError();
      return { user: { role: headers['x-role'] } };
    },
  });
  const statusFor = async (headers: Record<string, string>) =>
    (await guarded.execute('{ salary }', { headers })).status;
  expect(await statusFor({ 'X-Role': 'admin', other: 'hidden' })).toBe(200);
  expect(await statusFor({ 'x-role': 'guest' })).toBe(403);
  expect(await statusFor({})).toBe(401);
});

test.each([
  ['{ salry }', {}, 'Cannot query field "salry"'],
  ['mutation ($id: ID!) { drop(id: $id) }', {}, 'Variable "$id"'],
  ['{ broken }', {}, 'Rule Crashes failed: boom'],
  [
    '{ posts { title } }',
    { posts: [{ title: 'First' }] },
    'Post.owner is non-null and has no value',
  ],
  ['{ item { __typename } }', { item: posts[0] }, 'Each Item needs a __typename: Post'],
])('a mistake in %s cannot pass for a denial', async (operation, data, cause) => {
  await expect(graph.execute(operation, { data })).rejects.toThrow(cause);
});

test('refuses what start-up would, and a config with no supergraph of its own', () => {
  expect(() => graphWith({ rules: {} })).toThrow('Unknown rule "IsAdmin"');
  expect(() => graphWith({ supergraph: 'gone' })).toThrow(join(process.cwd(), 'gone'));
  expect(() => graphWith({ supergraph: undefined, supergraphFromRouter: true })).toThrow(
    'There is no router to ask.',
  );
});
