import { join } from 'node:path';
import { postExecRule } from 'supergraph-authz';
import { scratch } from '../../../supergraph/__tests__/scratch';
import { composeUnchecked } from '../../../supergraph/compose';
import { needs, RULES, subgraphsOf } from '../__tests__/graphs';
import { parseSupergraph } from '../loadProject';
import { checkPolicy } from './checkPolicy';

const CONFIG = `// rules: A, Spare
export default {
  rules: {
    A,
    Spare,
  },
  authSchema: {
    Query: {
      gone: {},
    },
  },
};`;
const configFile = join(scratch({ 'authz.config.ts': CONFIG }), 'authz.config.ts');

function check(sdls: Record<string, string>, options: any = {}) {
  const subgraphs = subgraphsOf(sdls);
  const sdl = (options.edit ?? String)(composeUnchecked(subgraphs));
  const supergraph = parseSupergraph(sdl, 'supergraph.graphql');
  const given = options.alone ? [] : subgraphs;
  return checkPolicy({ rules: RULES, ...options }, configFile, supergraph, given);
}

/** Where each finding of one kind is. */
const found = (kind: string, ...args: Parameters<typeof check>) =>
  check(...args)
    .filter((finding) => finding.kind === kind)
    .map(
      ({ file, line, coordinate }) => `${file.replace(configFile, 'config')}:${line} ${coordinate}`,
    );

const SOUND = { a: `type Query {\n a: Int ${needs('A')}\n}` };
const { A } = RULES;

test('a sound policy has no findings', () => {
  expect(check(SOUND, { rules: { A } })).toEqual([]);
});

test.each([
  ['unknown-rule', { rules: {} }, 'a.graphql:3 Query.a'],
  ['invalid-rule', { rules: { A, Spare: () => true } }, 'config:5 rules.Spare'],
  ['unknown-coordinate', { authSchema: { Query: { gone: {} } } }, 'config:9 Query.gone'],
  ['invalid-declaration', { authSchema: { Query: { __authz: { rules: [] } } } }, 'config:8 Query'],
  ['unenforced-placement', { authSchema: { Int: { __authz: { rules: ['A'] } } } }, 'config:7 Int'],
  [
    'invalid-selection-set',
    { rules: { A: postExecRule({ selectionSet: '{ gone }' })(() => true) } },
    'a.graphql:3 Query.a',
  ],
  [
    'no-policy',
    { edit: (sdl: string) => sdl.replace(/@link\(url: "https:..specs.supergraph[^)]*\)/, '') },
    'supergraph.graphql:1 schema',
  ],
])('reports %s, which start-up refuses', (kind, options, place) => {
  expect(found(kind, SOUND, options)).toEqual([place]);
});

test('points into the supergraph when it has no subgraphs', () => {
  const lines = composeUnchecked(subgraphsOf(SOUND)).split('\n');
  const line = lines.findIndex((text) => text.includes('"A"')) + 1;
  expect(found('unknown-rule', SOUND, { rules: {}, alone: true })).toEqual([
    `supergraph.graphql:${line} Query.a`,
  ]);
});

test('a rule that is missing from the supergraph is lost, and not also unused', () => {
  const edit = (sdl: string) => sdl.replace('@authz(rules: ["A"])', '');
  expect(check(SOUND, { rules: { A }, edit })).toEqual([
    {
      severity: 'error',
      kind: 'lost-rule',
      file: 'a.graphql',
      line: 3,
      coordinate: 'Query.a',
      message: expect.stringContaining('Compose again'),
    },
  ]);
});

describe('unchecked-read', () => {
  const graph = (rule: string) => ({
    a: `type Query { me: User } type User @key(fields: "id") { id: ID! pay: Int ${needs('A')} }`,
    b: `type User @key(fields: "id") { id: ID! pay: Int @external
        "A description."
        band: Int @requires(fields: "pay") ${rule} }`,
  });

  test('is placed on the reader, even when the policy has other faults', () => {
    expect(found('unchecked-read', graph(''))).toEqual(['b.graphql:4 User.band']);
    expect(found('unchecked-read', graph(''), { rules: {} })).toEqual(['b.graphql:4 User.band']);
  });

  test('is not raised for a guarded reader', () => {
    expect(found('unchecked-read', graph(needs('A')))).toEqual([]);
  });
});

test.each([
  [`Int ${needs('Owns')}`, true],
  ['Int @authz(compositeRules: [{ or: [A, Owns] }])', true],
  ['Int @authz(compositeRules: [{ not: [Owns] }])', true],
  ['Late', true],
  ['Any', true],
  [`Int ${needs('A', 'Owns')}`, false],
  [`Late ${needs('A')}`, false],
  [`Late ${needs('Public')}`, false],
  [`Early ${needs('Owns')}`, false],
  ['Int', false],
])('post-exec-mutation for "act: %s" is %s', (field, isFound) => {
  const a = `type Mutation { act: ${field} } type Query { any: Any } union Any = Late | Early
    type Late ${needs('Owns')} { id: ID } type Early ${needs('A')} { id: ID }`;
  expect(found('post-exec-mutation', { a })).toEqual(isFound ? ['a.graphql:2 Mutation.act'] : []);
});

describe('shared-root-rule', () => {
  const a = `type Query ${needs('A')} { a: Int }`;
  const b = 'type Query { b: Int }';

  test('names the subgraph that wrote it and those that it reaches', () => {
    expect(check({ a, b }, { rules: { A } })).toMatchObject([
      {
        severity: 'warning',
        kind: 'shared-root-rule',
        file: 'a.graphql',
        line: 2,
        message: expect.stringContaining('A, written in a, also guards the fields of b,'),
      },
    ]);
    expect(found('shared-root-rule', { a, b }, { alone: true })).toHaveLength(1);
  });

  test.each([
    ['every subgraph writes it', { a, b: `type Query ${needs('A')} { b: Int }` }, {}],
    ['no other has a root field', { a, b: 'type B @key(fields: "id") { id: ID }' }, {}],
    ['there is one subgraph', { a }, { alone: true }],
    [
      'authSchema has it',
      { ...SOUND, b },
      { authSchema: { Query: { __authz: { rules: ['A'] } } } },
    ],
  ])('is not raised if %s', (_, sdls, options) => {
    expect(found('shared-root-rule', sdls, options)).toEqual([]);
  });
});

describe('unused-rule', () => {
  const { B, Either } = RULES;

  test('is raised for a rule that nothing names', () => {
    const rules = { A, Spare: B };
    expect(found('unused-rule', SOUND, { rules })).toEqual(['config:5 rules.Spare']);
  });

  test('is not raised for part of a composite in use', () => {
    const a = `type Query { a: Int ${needs('Either')} }`;
    expect(check({ a }, { rules: { A, B, Either } })).toEqual([]);
  });

  test("is not raised for a rule that the router's @policy asks for", () => {
    const a = `type Query { a: Int ${needs('A')} b: Int @federation__policy(policies: [["B"]]) }`;
    expect(check({ a }, { rules: { A, B } })).toEqual([]);
  });
});
