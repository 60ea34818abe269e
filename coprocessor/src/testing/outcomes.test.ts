import {
  hasClaim,
  isAuthenticated,
  postExecRule,
  preExecRule,
  type AuthzConfig,
} from 'supergraph-authz';
import { createTestGraph } from 'supergraph-authz/testing';
import { withAuthzTypeDefs } from '../../../subgraph-kit';
import { compose, federationLink } from '../../../subgraph-kit/__tests__/compose';

const SDL = `
  type Query {
    docs: [Doc]! @authz(onDeny: "hide")
    page: Page
    card: String @authz(rules: [IsAdmin], redact: "Last4")
    secret: Int @authz(rules: [IsAdmin])
    score: Int @authz(rules: [IsAdmin], dryRun: true)
    broken: Int @authz(rules: [Crashes], dryRun: true)
  }
  type Page { edges: [Edge!]! }
  type Edge { cursor: ID node: Doc }
  type Doc { orgId: ID }`;
const config: AuthzConfig = {
  supergraphSdl: compose([withAuthzTypeDefs(federationLink() + SDL)]),
  rules: {
    IsSignedIn: isAuthenticated,
    IsAdmin: hasClaim('role', 'admin'),
    InMyOrg: postExecRule({ selectionSet: '{ orgId }' })(
      ({ user }, _, doc) => doc.orgId === user.org,
    ),
    Crashes: preExecRule()(() => Promise.reject(new Error('boom'))),
  },
  baseline: { rules: ['IsSignedIn'] },
  attach: ({ type, field }) => !field && 'orgId' in type.getFields() && { rules: ['InMyOrg'] },
  redactors: { Last4: (text) => text.slice(-4) },
  dropEdges: true,
  hideDenied: true,
};
const graph = createTestGraph(config);
const claims = { org: 'a' };
const docs = [{ orgId: 'a' }, { orgId: 'b' }];

test('each denial has its outcome, also where the client gets no error', async () => {
  const page = { edges: docs.map((node) => ({ cursor: node.orgId, node })) };
  const { data, errors, denials } = await graph.execute(
    '{ docs { orgId } page { edges { cursor } } card }',
    { claims, data: { docs, page, card: '12345678' } },
  );
  expect(data).toEqual({ docs: [docs[0], null], page: { edges: [{ cursor: 'a' }] }, card: '5678' });
  expect(errors).toBeUndefined();
  expect(denials).toMatchObject([
    { coordinate: 'Doc', rule: 'InMyOrg', action: 'hide' },
    { coordinate: 'Doc', rule: 'InMyOrg', action: 'filter' },
    { coordinate: 'Query.card', rule: 'IsAdmin', action: 'redact' },
  ]);
});

test('a rule that is being tried is no denial, and its crash fails the test', async () => {
  const data = { score: 1 };
  const tried = { coordinate: 'Query.score', rule: 'IsAdmin' };
  expect(await graph.execute('{ score }', { claims, data })).toEqual({
    status: 200,
    data,
    denials: [],
    wouldDeny: [tried],
  });
  expect(await graph.execute('{ score }', { claims: { role: 'admin' }, data })).not.toHaveProperty(
    'wouldDeny',
  );
  await expect(graph.execute('{ broken }', { claims })).rejects.toThrow('boom');
});

test("the config's dry run lists its denials as such", async () => {
  const { denials } = await createTestGraph({ ...config, dryRun: true }).execute('{ secret }', {
    claims,
  });
  expect(denials).toEqual([{ coordinate: 'Query.secret', rule: 'IsAdmin' }]);
});

test('introspection shows what the caller may see', async () => {
  const fieldsFor = async (claims?: object) => {
    const { data } = await graph.execute('{ __type(name: "Query") { fields { name } } }', {
      claims,
    });
    return data.__type.fields.map(({ name }: any) => name);
  };
  expect(await fieldsFor()).toEqual(['_']);
  expect(await fieldsFor(claims)).toEqual(['docs', 'page', 'card', 'score', 'broken']);
  expect(await fieldsFor({ role: 'admin' })).toContain('secret');
});
