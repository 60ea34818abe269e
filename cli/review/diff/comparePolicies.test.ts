import { and, not, or, preExecRule } from 'supergraph-authz';
import { needs, policyOf, RULES } from '../__tests__/graphs';
import { comparePolicies } from './comparePolicies';

const summary = (...policies: Parameters<typeof comparePolicies>) =>
  comparePolicies(...policies).map(({ coordinate, change }) => `${change} ${coordinate}`);
const diff = (before: string, after: string) => summary(policyOf(before), policyOf(after));

const field = (rules: string) => `type Query { a: Int ${rules} }`;
const composite = (text: string) => `@authz(compositeRules: [{ ${text} }])`;
const [A, B] = [needs('A'), needs('B')];

test('gives rule outcomes that used to be denied', () => {
  expect(comparePolicies(policyOf(field(A)), policyOf(field(needs('Either'))))).toEqual([
    {
      coordinate: 'Query.a',
      change: 'weaker',
      before: 'A',
      after: 'A or B',
      example: { A: false, B: true },
    },
  ]);
});

test.each([
  [A, ''],
  [needs('A', 'B'), A],
  [A, composite('or: [A, B]')],
  [composite('not: [A, B]'), composite('not: [A]')],
  [A, needs('Public')],
  [needs('No'), A],
])('"%s" to "%s" is weaker, and the reverse is stricter', (before, after) => {
  expect(diff(field(before), field(after))).toEqual(['weaker Query.a']);
  expect(diff(field(after), field(before))).toEqual(['stricter Query.a']);
});

test('another rule in place of one is weaker both ways', () => {
  expect([diff(field(A), field(B)), diff(field(B), field(A))].flat()).toEqual([
    'weaker Query.a',
    'weaker Query.a',
  ]);
});

test.each([
  [needs('A', 'B'), `${B} ${A}`],
  [needs('Both'), needs('B', 'A')],
  [needs('Either'), composite('or: [B, A]')],
  [needs('A', 'Either'), A],
  [composite('not: [A, B]'), composite('not: [Either]')],
  [needs('Public'), ''],
])('"%s" means the same as "%s"', (before, after) => {
  expect(diff(field(before), field(after))).toEqual([]);
});

describe('a rule that moves', () => {
  const graph = ({ root = '', type = '', id = '', name = '', node = '' }) =>
    `type Query { user: User ${root} } interface Node { id: ID ${node} }
     type User implements Node ${type} { id: ID ${id} name: String ${name} }`;
  const weakened = (before: object, after: object) =>
    diff(graph(before), graph(after)).filter((line) => !line.startsWith('stricter'));

  test.each([
    ['from all fields to their type', { id: A, name: A }, { type: A }, []],
    ['from a field to the type that it returns', { root: A }, { type: A }, []],
    ['from an interface to its implementer', { node: A }, { id: A }, []],
    ['from a type to all its fields', { type: A }, { id: A, name: A }, ['weaker User']],
    ['from a type to one field', { type: A }, { id: A }, ['weaker User', 'weaker User.name']],
    ['to another object', { root: needs('Owns') }, { type: needs('Owns') }, ['weaker Query.user']],
  ])('%s', (_, before, after, expected) => {
    expect(weakened(before, after)).toEqual(expected);
  });

  test('from a root type to all its fields', () => {
    expect(diff(`type Query ${A} { a: Int }`, field(A))).toEqual([]);
  });
});

test('a rule of its own takes a field out from under a wildcard', () => {
  const authSchema = { '*': { '*': { __authz: { rules: ['A'] } } } };
  const before = policyOf(field(''), authSchema);
  expect(summary(before, policyOf(field(B), authSchema))).toEqual(['weaker Query.a']);
  expect(summary(before, policyOf(field(A), authSchema))).toEqual([]);
});

test('compares arguments and input fields', () => {
  const graph = (arg: string, input: string, own = '') =>
    `type Query { a(all: Boolean ${arg}, where: Where): Int ${own} } input Where { id: ID ${input} }`;
  expect(diff(graph(A, A), graph('', ''))).toEqual(['weaker Query.a(all:)', 'weaker Where.id']);
  expect(diff(graph(A, ''), graph('', '', A))).toEqual(['stricter Query.a']);
});

test('a mutation that stops returning a guarded type loses its guard', () => {
  const graph = (type: string) =>
    `type Query { user: User } type Mutation { drop: ${type} } type User ${A} { id: ID }`;
  expect(diff(graph('User'), graph('Boolean'))).toEqual(['weaker Mutation.drop']);
});

test('a new way round the only rule exposes a type', () => {
  const graph = (extra: string) =>
    `type Query { vault: Vault ${A} ${extra} } type Vault { key: ID }`;
  expect(comparePolicies(policyOf(graph('')), policyOf(graph('latest: Vault')))).toMatchObject([
    { coordinate: 'Vault', change: 'weaker', after: 'anyone, through Query.latest' },
  ]);
  expect(diff(graph(''), graph(`latest: Vault ${A}`))).toEqual([]);
});

test('a rule that becomes post-exec is another rule', () => {
  const after = policyOf(field(A), undefined, { A: RULES.Owns });
  expect(summary(policyOf(field(A)), after)).toEqual(['weaker Query.a']);
});

test('a comparison that is too large is undecided', () => {
  // The parity of 24 rules, worked out in two orders: equal, but only case by case.
  const bits = Array.from({ length: 24 }, () => preExecRule()(() => true));
  const odd = (rules: any[]): any => {
    if (rules.length === 1) return rules[0];
    const [x, y] = [rules.slice(0, rules.length >> 1), rules.slice(rules.length >> 1)].map(odd);
    return or(and(x, not(y)), and(not(x), y));
  };
  const rules = { ...bits, X: odd(bits), Y: odd(bits.map((_, i) => bits[(i * 7) % 24])) };
  const policy = (name: string) => policyOf(field(needs(name)), undefined, rules);
  expect(summary(policy('X'), policy('Y'))).toEqual(['undecided Query.a']);
});
