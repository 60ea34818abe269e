import { ADMIN, ALICE, blog, BOB, breaks, passes } from '../__tests__/blog';
import { sha256 } from '../__tests__/fakeRouter';
import { AUTHZ_DEFINITION } from '../__tests__/supergraphOf';

/** A supergraph with one connector for each of `graphs`. It names no address. */
function withConnectors(graphs: string[], links = ''): string {
  const joined = graphs.map((graph) => `@join__type(graph: ${graph})`).join(' ');
  return `
    schema
      @link(url: "https://specs.apollo.dev/link/v1.0")
      @link(url: "https://specs.apollo.dev/join/v0.5", for: EXECUTION)
      ${links}
      @link(url: "https://specs.supergraph-authz.example/authz/v1.0", import: ["@authz"])
      @join__directive(graphs: [${graphs}], name: "link", args: { url: "https://specs.apollo.dev/connect/v0.2" })
    { query: Query }
    directive @link(url: String, as: String, for: link__Purpose, import: [link__Import]) repeatable on SCHEMA
    directive @join__graph(name: String!, url: String!) on ENUM_VALUE
    directive @join__type(graph: join__Graph!) repeatable on OBJECT
    directive @join__field(graph: join__Graph, type: String) repeatable on FIELD_DEFINITION
    directive @join__directive(graphs: [join__Graph!], name: String!, args: join__DirectiveArguments!) repeatable on SCHEMA
    enum link__Purpose { SECURITY EXECUTION }
    scalar link__Import
    scalar join__DirectiveArguments
    enum join__Graph { ${graphs.map((graph) => `${graph} @join__graph(name: "${graph}", url: "")`)} }
    ${AUTHZ_DEFINITION}
    type Query ${joined} {
      posts: [Post] @join__field(graph: ${graphs[0]}, type: "[Post]")
      drafts: [Post] @join__field(graph: ${graphs.at(-1)}, type: "[Post]") @authz(rules: ["IsAdmin"])
    }
    type Post ${joined} @authz(rules: ["CanSee"]) { title: String, owner: ID }`;
}

const COMPOSED = withConnectors(['REST']);
/** Apollo Router 2.17 makes a subgraph of each connector, and links the spec for execution. */
const EXPANDED = withConnectors(
  ['REST_QUERY_POSTS_0', 'REST_QUERY_DRAFTS_0'],
  '@link(url: "https://specs.apollo.dev/connect/v0.3", for: EXECUTION)',
);
const ROUTER = { sdl: EXPANDED, entries: { 'apollo::supergraph_schema_id': sha256(EXPANDED) } };

test('with the composed file, the refusal says what to set', async () => {
  const { reply } = await blog({ supergraphSdl: COMPOSED }).begin(
    '{ posts { title } }',
    {},
    ROUTER,
  );
  expect(reply).toEqual(breaks(503, 'AUTHZ_SCHEMA_UNKNOWN', 'Set supergraphFromRouter: true'));
  expect(reply.body.errors[0].message).not.toContain('skew');
});

test.each([
  ['alone', undefined],
  ['beside the composed file', COMPOSED],
])('supergraphFromRouter %s enforces the expanded supergraph', async (_, supergraphSdl) => {
  const { begin, supergraphResponse } = blog({ supergraphSdl, supergraphFromRouter: true });
  expect((await begin('{ drafts { title } }', BOB, ROUTER)).reply).toEqual(
    breaks(403, 'FORBIDDEN'),
  );
  expect((await begin('{ drafts { title } }', ADMIN, ROUTER)).reply).toEqual(passes('check'));

  const read = async (caller: object) => {
    const { entries } = await begin('{ posts { title } }', caller, ROUTER);
    const data = { posts: [{ title: 'T', owner: 'alice' }] };
    return supergraphResponse(entries, { data }, { sdl: EXPANDED });
  };
  expect(await read(BOB)).toEqual(breaks(403, 'FORBIDDEN'));
  expect((await read(ALICE)).body).toEqual({ data: { posts: [{ title: 'T' }] } });
});
