import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSchema, parse, print, printSchema } from 'graphql';
import { compose, composedRules, federationLink, guardedBy } from './__tests__/compose';
import { authzDirectiveTypeDefs, withAuthzTypeDefs } from './index';

const SPEC = 'https://specs.supergraph-authz.example/authz';
const QUERY = 'type Query { secret: String @authz(rules: [IsAdmin]) }';
const SECRET = { 'Query.secret': guardedBy('IsAdmin') };
const LINK = `extend schema @link(url: "${SPEC}/v1.0", import: ["@authz"])\n`;
const COMPOSE = 'extend schema @composeDirective(name: "@authz")\n';
const HEADER = federationLink('"@composeDirective"') + LINK + COMPOSE + authzDirectiveTypeDefs;

describe('the header', () => {
  test('carries rules from every place that can be guarded into the supergraph', () => {
    const typeDefs = withAuthzTypeDefs(`${federationLink()}
      type Query { posts(filter: Filter @authz(rules: [Arg])): [Post] @authz(rules: [Field]) }
      input Filter { drafts: Boolean @authz(rules: "Input") }
      interface Node @authz(rules: [Interface]) { id: ID @authz(rules: [Id]) }
      type Post implements Node @authz(rules: [A]) { id: ID }
      extend type Post @authz(compositeRules: { or: [B, C] })
        @authz(deepCompositeRules: [{ not: { id: D } }])`);

    expect(composedRules(typeDefs)).toEqual({
      'Query.posts': guardedBy('Field'),
      'Query.posts(filter:)': guardedBy('Arg'),
      'Filter.drafts': '@authz(rules: "Input")',
      Node: guardedBy('Interface'),
      'Node.id': guardedBy('Id'),
      Post: '@authz(compositeRules: {or: ["B", "C"]}) @authz(deepCompositeRules: [{not: {id: "D"}}]) @authz(rules: ["A"])',
    });
  });

  test('keeps the rules of both subgraphs on a shared type', () => {
    const subgraph = (field: string, rule: string) =>
      withAuthzTypeDefs(`${federationLink()} type Query { ${field}: User }
        type User @key(fields: "id") @authz(rules: [${rule}]) { id: ID! }`);
    expect(composedRules(subgraph('a', 'A'), subgraph('b', 'B'))).toEqual({
      User: guardedBy('A', 'B'),
    });
  });

  test('keeps the version and imports of the federation link', () => {
    const link = federationLink('"@key", {name: "@shareable", as: "@shared"}', 'v2.3');
    expect(print(withAuthzTypeDefs(link + QUERY))).toContain(
      '@link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", {name: "@shareable", as: "@shared"}, "@composeDirective"])',
    );
  });

  const federation = '@link(url: "https://specs.apollo.dev/federation/v2.9"';
  test.each([
    ['version 2.1', federationLink('', 'v2.1')],
    ['version 2.10', federationLink('', 'v2.10')],
    ['no imports', `extend schema ${federation})`],
    ['one import that is no list', `extend schema ${federation}, import: "@key")`],
    ['a schema definition', `schema ${federation}) { query: Query }`],
    ['a renamed import', federationLink('{ name: "@composeDirective", as: "@carry" }')],
    [
      'a namespaced use',
      `extend schema ${federation}, as: "fed") @fed__composeDirective(name: "@other")
        @link(url: "https://example.com/other/v1.0") directive @other on OBJECT`,
    ],
  ])('joins a federation link with %s', (_case, link) => {
    expect(composedRules(withAuthzTypeDefs(`${link} ${QUERY}`))).toEqual(SECRET);
  });

  test.each([
    ['the link', LINK],
    ['@composeDirective without its import', COMPOSE],
    ['the definitions', authzDirectiveTypeDefs],
    ['the link and the definitions', LINK + authzDirectiveTypeDefs],
    ['one type', 'scalar authz__Rule'],
  ])('is completed when only %s was pasted', (_case, part) => {
    expect(composedRules(withAuthzTypeDefs(`${federationLink()} ${part} ${QUERY}`))).toEqual(
      SECRET,
    );
  });

  test.each([
    ['as it is', HEADER],
    ['with descriptions', HEADER.replace('scalar', '"A name" scalar').replace('id:', '"One" id:')],
    ['in another order', HEADER.replace('OBJECT | INTERFACE', 'INTERFACE | OBJECT')],
  ])('is left alone when pasted %s', (_case, header) => {
    expect(print(withAuthzTypeDefs(header + QUERY))).toBe(print(parse(header + QUERY)));
  });

  test.each([
    'import: [{ name: "@authz", as: "@guard" }]',
    'as: "guard"',
    'as: "guard", import: ["Rule"]',
  ])('follows a link with %s, and is added once', (rename) => {
    const sdl = `${federationLink()} extend schema @link(url: "${SPEC}/v1.0", ${rename})
      type Query { secret: String @guard(rules: [IsAdmin]) }`;
    const once = withAuthzTypeDefs(sdl);
    expect(composedRules(once)).toEqual({ 'Query.secret': '@guard(rules: ["IsAdmin"])' });
    expect(print(withAuthzTypeDefs(once))).toBe(print(once));
    expect(() => withAuthzTypeDefs(sdl, { rules: [] })).toThrow('@guard on Query.secret: unknown');
  });

  test('leaves the given document as it was, and does not pass on its source text', () => {
    const given = parse(federationLink() + QUERY);
    const before = print(given);
    expect(withAuthzTypeDefs(given).loc).toBeUndefined();
    expect(print(given)).toBe(before);
  });

  test('defines a directive that graphql-js accepts', () => {
    expect(printSchema(buildSchema(authzDirectiveTypeDefs + QUERY))).toContain('directive @authz(');
  });

  test.each([
    ['federation 1', '', /no federation @link is federation 1\. Add: extend schema @link/],
    ['federation 2.0', federationLink('', 'v2.0'), /needs federation 2\.1 or later.* links v2\.0/],
    ['an unreadable version', federationLink('', 'latest'), /links latest/],
    ['two federation links', federationLink() + federationLink(), /more than once/],
    ['a malformed import', federationLink('{ as: "@key" }'), /import {"as":"@key"} should read/],
    ['another authz version', HEADER.replace('authz/v1.0', 'authz/v2.0'), /v2\.0\. Link v1\.0/],
    ['a directive that is not repeatable', HEADER.replace('repeatable', ''), /@authz is not def/],
    [
      'an enum of rule names',
      HEADER.replace('scalar authz__Rule', 'enum authz__Rule { IsAdmin }'),
      /authz__Rule is not defined .* write:\nscalar authz__Rule/,
    ],
    [
      'an extended input',
      `${HEADER} extend input authz__Composite { xor: ID }`,
      /authz__Composite/,
    ],
  ])('is refused with %s', (_case, header, message) => {
    expect(() => withAuthzTypeDefs(`${header} ${QUERY}`)).toThrow(message);
  });
});

describe('rules that composition would drop', () => {
  const imports = '"@key", "@requires", "@context", "@fromContext", "@composeDirective"';
  const header = (external: string) =>
    federationLink(`${imports}, ${external}`) + LINK + COMPOSE + authzDirectiveTypeDefs;
  const owner = withAuthzTypeDefs(`${federationLink()} type Query { user: User }
    type User @key(fields: "id") @federation__shareable { id: ID! name: ID age(unit: ID): Int }`);
  const user = (age: string) => `type User @key(fields: "id") {
    id: ID! ${age} isAdult: Boolean @requires(fields: "age") }`;
  const rule = '@authz(rules: [Lost])';

  test.each([
    ['User.age', '"@external"', user(`age(unit: ID): Int @external ${rule}`)],
    ['User.age(unit:)', '"@external"', user(`age(unit: ID ${rule}): Int @external`)],
    ['User.age', '{ name: "@external", as: "@far" }', user(`age(unit: ID): Int @far ${rule}`)],
    ['User.age', '"@tag"', user(`age(unit: ID): Int @federation__external ${rule}`)],
    [
      'User.name',
      '"@external", "@provides"',
      `type Query { me: User @provides(fields: "id name") }
       type User @external { id: ID! } extend type User { name: ID ${rule} }`,
    ],
    [
      'Pet.tag(owner:)',
      '"@tag"',
      `type Query { home: Home } type Home @key(fields: "id") @context(name: "home") { id: ID! pet: Pet }
       type Pet @key(fields: "id") { id: ID! tag(owner: ID @fromContext(field: "$home { id }") ${rule}): ID }`,
    ],
    [
      'Query._service',
      '"@tag"',
      `type Query { a: ID _service: _Service! ${rule} } type _Service { sdl: String }`,
    ],
    [
      '@trace(level:)',
      '"@tag"',
      `directive @trace(level: Int ${rule}) on FIELD type Query { a: ID }`,
    ],
  ])('are refused on %s (importing %s)', (coordinate, external, types) => {
    const sdl = header(external) + types;
    expect(compose([owner, parse(sdl)])).not.toContain('Lost');
    expect(() => withAuthzTypeDefs(sdl)).toThrow(`@authz on ${coordinate}: `);
  });

  test('do not include those beside an @external field', () => {
    const sdl = header('"@external"') + user(`age(unit: ID): Int @external nick: ID ${rule}`);
    expect(composedRules(owner, withAuthzTypeDefs(sdl))).toEqual({
      'User.nick': guardedBy('Lost'),
    });
  });

  test.each([
    ['Role', `enum Role ${rule} { A }`],
    ['Role.A', `enum Role { A ${rule} }`],
    ['Any', `union Any ${rule} = Query`],
    ['Date', `scalar Date ${rule}`],
    ['Filter', `input Filter ${rule} { a: ID }`],
    ['the schema', `extend schema ${rule}`],
  ])('include one on %s, which cannot be guarded', (coordinate, types) => {
    expect(() => withAuthzTypeDefs(federationLink() + QUERY + types)).toThrow(
      `@authz on ${coordinate}: rules go on object types`,
    );
  });
});

describe('arguments', () => {
  const check = (args: string, rules?: any) => () =>
    withAuthzTypeDefs(`${federationLink()} type Query { a: ID @authz${args} }`, { rules });

  test.each([
    ['', 'no rule is named'],
    ['(rules: [])', 'an empty list'],
    ['(rules: null)', 'null is not a rule name'],
    ['(rules: [true])', 'true is not a rule name'],
    ['(rules: [""])', '"" is not a rule name'],
    ['(rule: [A])', 'unknown key "rule"'],
    ['(constructor: [A])', 'unknown key "constructor"'],
    ['(rules: [A], rules: [B])', '"rules" is given twice'],
    ['(compositeRules: { or: [A], or: [B] })', '"or" is given twice'],
    ['(compositeRules: [A])', 'A should be an object'],
    ['(compositeRules: [{}])', 'no rule is named'],
    ['(deepCompositeRules: { or: [{ and: [] }] })', 'an empty list'],
    ['(deepCompositeRules: { id: [A] })', '[A] is not a rule name'],
  ])('@authz%s is refused', (args, message) => {
    expect(check(args)).toThrow(`@authz on Query.a: ${message}`);
  });

  describe.each([[['IsAdmin']], [{ IsAdmin: class {} }]])('given the rules %p', (rules) => {
    test.each([
      '(rules: [NAME])',
      '(rules: "NAME")',
      '(compositeRules: [{ not: [NAME] }])',
      '(deepCompositeRules: [{ or: [{ not: { id: NAME } }] }])',
    ])('the name in %s is checked', (args) => {
      expect(check(args.replace('NAME', 'IsAdmin'), rules)).not.toThrow();
      expect(check(args.replace('NAME', 'toString'), rules)).toThrow(
        'unknown rule "toString". Known rules: IsAdmin.',
      );
    });
  });

  test('every problem is listed at once', () => {
    expect(check('(rules: [A, B])', [])).toThrow(/unknown rule "A".*\n.*unknown rule "B"/);
  });

  test.each([['IsAdmin'], [null], [[class {}]]])('the rules option %p is refused', (rules) => {
    expect(check('(rules: [A])', rules)).toThrow('The `rules` option should be');
  });
});

test('the header in the manual is complete', () => {
  const page = readFileSync(join(__dirname, '../docs/subgraphs.md'), 'utf8');
  const blocks = [...page.matchAll(/```graphql\n([^`]+)```/g)].map(([, text]) => text);
  const pasted = parse(blocks.find((text) => text.includes('authz/v1.1"')) + QUERY);
  expect(composedRules(pasted)).toEqual(SECRET);
  expect(print(withAuthzTypeDefs(pasted))).toBe(print(pasted));
});
