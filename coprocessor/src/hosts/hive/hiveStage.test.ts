import { composeServices } from '@apollo/composition';
import { postExecRule } from 'supergraph-authz';
import { withAuthzTypeDefs } from 'supergraph-authz/subgraph-kit';
import { ADMIN, ALICE, bearer, blog, BOB, breaks } from '../../__tests__/blog';
import { hiveCalls } from '../../__tests__/hiveCalls';
import { supergraphOf } from '../../__tests__/supergraphOf';

const { request, analysis, response } = hiveCalls(blog().call);
const CONTINUE = { version: 1, control: 'continue' };

test('an operation that the request stage did not see is refused at the analysis', async () => {
  expect(await analysis({})).toEqual(breaks(400, 'AUTHZ_UNSUPPORTED', 'over WebSocket'));
  expect(await analysis((await request('{ open }')).context)).toMatchObject(CONTINUE);
});

test('with no state, an error passes and data does not', async () => {
  expect(await response({}, { errors: [{ message: 'Syntax' }] })).toEqual(CONTINUE);
  const refused = await response({}, { data: { secret: 1 } });
  expect(refused.control).toEqual({ break: 500 });
  expect(refused.body).toMatch(/^{"errors":.*AUTHZ_STATE_MISSING/);
});

test("no reply writes back the router's own context", async () => {
  const context = { 'hive::operation::name': 'Q' };
  const reply = await request('{ post { title } }', ALICE, { context });
  expect(Object.keys(reply.context)).toEqual(['authz::response', 'authz::state']);
});

test.each([
  ['text/event-stream', false],
  ['multipart/mixed;subscriptionSpec="1.0"', false],
  ['text/event-stream, application/json;q=0', false],
  ['text/event-stream, application/json;q=0.1', true],
  ['multipart/mixed, application/graphql-response+json', true],
  ['text/event-stream, */*', true],
  ['', true],
])('a response that needs a check must be acceptable as JSON: "%s"', async (accept, passes) => {
  const headers = { ...ALICE, accept: [accept] };
  expect(await request('{ post { title } }', headers)).toMatchObject(
    passes ? CONTINUE : breaks(400, 'AUTHZ_UNSUPPORTED', 'application/json'),
  );
  expect(await request('subscription { ticks }', headers)).toMatchObject(CONTINUE);
});

describe('a subscription', () => {
  const expiring = bearer({ sub: 'root', role: 'admin' }, { expiresIn: 60 });

  test.each([
    ['posted { title }', ALICE, breaks(400, 'AUTHZ_UNSUPPORTED', 'need a response check')],
    ['audit', BOB, breaks(403, 'FORBIDDEN')],
    ['audit', expiring, breaks(400, 'AUTHZ_UNSUPPORTED', 'subscriptionsOutliveTokens')],
    ['audit', ADMIN, expect.objectContaining(CONTINUE)],
    ['ticks', expiring, expect.objectContaining(CONTINUE)],
  ])('to %s starts only if nothing is left to check: %#', async (selection, headers, reply) => {
    expect(await request(`subscription { ${selection} }`, headers)).toEqual(reply);
  });

  test('may outlive its token where the config says so', async () => {
    const lenient = hiveCalls(blog({ subscriptionsOutliveTokens: true }).call);
    expect(await lenient.request('subscription { audit }', expiring)).toMatchObject(CONTINUE);
  });
});

describe("an alias with the name of another type's key", () => {
  const federation =
    'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key"])';
  const subgraphs = {
    docs: `type Query { things: [Thing], items: [Item], ads: [Ad] }
      union Thing = Doc | Ad
      interface Item { title: String }
      type Doc implements Item @key(fields: "id") @authz(rules: [Shown]) { id: ID!, title: String }
      type Ad implements Item { title: String, link: ID! }`,
    flags: 'type Doc @key(fields: "id") { id: ID!, hidden: Boolean }',
  };
  const { supergraphSdl } = composeServices(
    Object.entries(subgraphs).map(([name, sdl]) => ({
      name,
      url: name,
      typeDefs: withAuthzTypeDefs(`${federation} ${sdl}`),
    })),
  );
  const Shown = postExecRule({ selectionSet: '{ hidden }' })((_, __, doc) => !doc.hidden);
  const hive = hiveCalls(blog({ supergraphSdl, rules: { Shown } }).call);

  test.each([
    '{ things { ... on Doc { title } ... on Ad { id: link } } }',
    '{ things { ... on Ad { id: link } } }',
    '{ items { title ...F } } fragment F on Ad { id: link }',
  ])('is renamed where that type may stand: %s', async (query) => {
    expect((await hive.request(query)).body.query).toMatch(/_authz\w*id: link/);
  });

  test('is left alone elsewhere', async () => {
    const { body } = await hive.request('{ items { title } ads { id: link } }');
    expect(body.query).toContain('{ id: link }');
  });
});

describe('what the router gets wrong by itself', () => {
  const supergraphSdl = supergraphOf(`
    type Doc @authz(rules: [Shown], onDeny: "hide") { title: String, hidden: Boolean }
    type Shelf { doc: Doc }
    type Query { open: Int, doc: Doc, grid: [[Doc]], shelves: [[Shelf]] }`);
  const Shown = postExecRule({ selectionSet: '{ hidden }' })((_, __, doc) => !doc.hidden);
  const hive = hiveCalls(blog({ supergraphSdl, rules: { Shown } }).call);
  const finish = async (query: string, body: object, variables = {}) => {
    const { context } = await hive.request(query, {}, { body: { query, variables } });
    return JSON.parse((await hive.response(context, body)).body);
  };

  test('a null beneath the items of a list of lists is not trusted', async () => {
    const doc = { title: 'T', hidden: null };
    const data = { grid: [[doc]], shelves: [[{ doc }]] };
    expect(await finish('{ grid { title } shelves { doc { title } } }', { data })).toEqual({
      data: { grid: [[{ title: 'T' }]], shelves: [[{ doc: null }]] },
    });
  });

  test('the error of a fetch for a skipped fragment is dropped', async () => {
    const query = 'query($v: Boolean!) { open ... @include(if: $v) { doc { title } } }';
    const errors = [{ message: 'No title for the draft', path: ['doc', 'title'] }];
    expect(await finish(query, { data: { open: 1 }, errors }, { v: false })).toEqual({
      data: { open: 1 },
    });
  });
});
