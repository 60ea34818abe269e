import { join } from 'node:path';
import { authzDirectiveTypeDefs } from '../../subgraph-kit';
import { scratch } from '../__tests__/scratch';
import { composeSupergraph, composeUnchecked, findLostRules, loadSubgraphs } from '.';

const FEDERATION = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@external", "@requires", "@shareable", "@override", "@interfaceObject", "@composeDirective"])`;
const SPEC = 'https://specs.supergraph-authz.example/authz/v1.0';
const LINK = `@link(url: "${SPEC}", import: ["@authz"])`;
const COMPOSE = '@composeDirective(name: "@authz")';
const DEFINITIONS = authzDirectiveTypeDefs.replaceAll('\n', ' ');
const RENAMED = `@link(url: "${SPEC}", import: [{ name: "@authz", as: "@guard" }]) @composeDirective(name: "@guard") ${DEFINITIONS.replace('@authz', '@guard')}`;

/** Each schema starts on the line of the federation link, so it can continue that extension. */
function load(schemas: Record<string, string>) {
  const names = Object.keys(schemas);
  const folder = scratch({
    ...Object.fromEntries(names.map((n) => [`${n}.graphql`, `${FEDERATION} ${schemas[n]}`])),
    'supergraph.yaml': `subgraphs:\n${names
      .map((n) => `  ${n}: { routing_url: "http://${n}", schema: { file: ${n}.graphql } }`)
      .join('\n')}`,
  });
  return loadSubgraphs(join(folder, 'supergraph.yaml'));
}

async function lostRules(schemas: Record<string, string>) {
  const subgraphs = await load(schemas);
  return findLostRules(subgraphs, composeUnchecked(subgraphs));
}

describe('rules that arrive', () => {
  test('on types, fields, arguments and input fields, in every spelling', async () => {
    const sdl = composeSupergraph(
      await load({
        a: `type Query { p(f: F @authz(rules: A)): P @authz(rules: ["B"]) @authz(rules: [C, D]) }
          input F { x: Int @authz(compositeRules: [{ or: [A, B], not: C }], rules: [E]) }
          type P @key(fields: "id") @authz(deepCompositeRules: [{ not: { id: A } }]) { id: ID! }`,
        b: `type P @key(fields: "id") @authz(rules: [Z]) { id: ID! n: Int }`,
      }),
    );
    expect(sdl).toContain('@authz(rules: ["C", "D"])');
    expect(sdl).toContain('@authz(rules: ["Z"])');
  });

  test('under a name that every subgraph gives the directive', async () => {
    const subgraphs = await load({
      a: `${RENAMED} type Query { a: Int @guard(rules: [A]) }`,
      b: `${RENAMED} type Query { b: Int @guard(rules: [B]) }`,
    });
    expect(composeSupergraph(subgraphs)).toContain('@guard(rules: ["B"])');
  });

  test('from a root type of another name', async () => {
    const a = 'schema { query: Root } type Root @authz(rules: [A]) { a: Int @authz(rules: [B]) }';
    expect(composeSupergraph(await load({ a }))).toMatch(/type Query[^{]*@authz\(rules: \["A"\]\)/);
  });

  test('from a field that another subgraph overrides', async () => {
    const subgraphs = await load({
      a: 'type Query { n: Int @authz(rules: [A]) m: Int }',
      b: 'type Query { n: Int @override(from: "a") }',
    });
    expect(composeSupergraph(subgraphs)).toMatch(/ n: Int .*@authz\(rules: \["A"\]\)/);
  });

  test('from an @interfaceObject', async () => {
    const subgraphs = await load({
      a: `type Query { m: Media } interface Media @key(fields: "id") { id: ID! }
        type Book implements Media @key(fields: "id") { id: ID! }`,
      b: `type Media @key(fields: "id") @interfaceObject @authz(rules: [A]) { id: ID! n: Int @authz(rules: [B]) }`,
    });
    expect(composeSupergraph(subgraphs)).toMatch(/interface Media[^{]*@authz\(rules: \["A"\]\)/);
  });
});

describe('rules that composition drops', () => {
  const owner = 'type Query { p: P } type P @key(fields: "id") { id: ID! n: Int }';

  test('without @composeDirective', async () => {
    const schemas = { a: `${LINK} ${DEFINITIONS}\ntype Query {\n a: Int @authz(rules: [A]) }` };
    expect(await lostRules(schemas)).toEqual([
      {
        subgraph: 'a',
        file: expect.stringMatching(/a\.graphql$/),
        line: 3,
        coordinate: 'Query.a',
        directive: '@authz(rules: [A])',
        cause: 'Subgraph "a" does not ask composition to keep the directive.',
        fix: 'Add @composeDirective(name: "@authz") to its schema.',
      },
    ]);
    const subgraphs = await load(schemas);
    expect(() => composeSupergraph(subgraphs)).toThrow(
      /a\.graphql:3: @authz\(rules: \[A\]\) on Query\.a does not reach the supergraph.*Add @composeDirective/,
    );
  });

  test('without @composeDirective, under another name', async () => {
    const header = RENAMED.replace('@composeDirective(name: "@guard")', '');
    expect(await lostRules({ a: `${header} type Query { a: Int @guard(rules: [A]) }` })).toEqual([
      expect.objectContaining({ fix: 'Add @composeDirective(name: "@guard") to its schema.' }),
    ]);
  });

  test('on an @external field', async () => {
    const b = `type P @key(fields: "id") { id: ID!\n n: Int @external @authz(rules: [A]) m: Int @requires(fields: "n") }`;
    expect(await lostRules({ a: owner, b })).toMatchObject([
      { subgraph: 'b', line: 2, coordinate: 'P.n', cause: expect.stringContaining('@external') },
    ]);
  });

  test('of a directive that is not repeatable', async () => {
    const header = `${LINK} ${COMPOSE} ${DEFINITIONS.replace('repeatable', '')}`;
    expect(
      await lostRules({
        a: `${header} type Query { p: P } type P @key(fields: "id") @authz(rules: [A]) { id: ID! }`,
        b: `${header} type P @key(fields: "id") @authz(rules: [B]) { id: ID! n: Int }`,
      }),
    ).toMatchObject([{ coordinate: 'P', fix: expect.stringContaining('repeatable') }]);
  });

  test('on an argument that only one subgraph declares', async () => {
    expect(
      await lostRules({
        a: 'type Query { n(all: Boolean @authz(rules: [A])): Int @shareable }',
        b: 'type Query { n: Int @shareable }',
      }),
    ).toMatchObject([
      { coordinate: 'Query.n(all:)', fix: expect.stringContaining('every subgraph') },
    ]);
  });

  test('from a supergraph that was composed before the rule changed', async () => {
    const before = composeSupergraph(await load({ a: 'type Query { a: Int @authz(rules: [A]) }' }));
    const after = await load({ a: 'type Query { a: Int @authz(rules: [A, B]) }' });
    expect(findLostRules(after, before)).toMatchObject([{ coordinate: 'Query.a' }]);
  });
});

test('names the subgraphs that disagree on the name of the directive', async () => {
  const subgraphs = await load({
    a: `${RENAMED} type Query { a: Int @guard(rules: [A]) }`,
    b: 'type Query { b: Int @authz(rules: [B]) }',
  });
  expect(() => composeSupergraph(subgraphs)).toThrow(
    /same name in every subgraph.*a\.graphql:1: "a" calls it @guard.*"b" calls it @authz/s,
  );
});

test("gives the composer's errors a file and a line", async () => {
  const subgraphs = await load({ a: '\ntype Query { a: Int }', b: 'type Query { a: String }' });
  expect(() => composeSupergraph(subgraphs)).toThrow(/a\.graphql:2: Type of field "Query\.a"/);
});

describe('parameters', () => {
  const PARAMETER = '{ b: [1], a: null, c: 1.50, d: x }';
  const schemas = {
    a: 'type Query { p: P @authz(rules: [A]) } type P @key(fields: "id") { id: ID! }',
    b: `type P @key(fields: "id") @authz(rules: [{ F: ${PARAMETER} }]) { id: ID! }`,
  };

  test('arrive from a file with no header, under v1.1', async () => {
    expect(composeSupergraph(await load(schemas))).toContain('authz/v1.1');
  });

  test.each([
    ['b: [1]', 'b: 1'],
    ['b: [1]', 'b: ["1"]'],
    ['a: null, ', ''],
  ])('are lost if %s became %j', async (before, after) => {
    const subgraphs = await load(schemas);
    const stale = composeUnchecked(subgraphs).replace(before, after);
    expect(findLostRules(subgraphs, stale)).toMatchObject([{ subgraph: 'b', coordinate: 'P' }]);
  });
});
