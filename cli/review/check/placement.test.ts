import { join } from 'node:path';
import { scratch } from '../../../supergraph/__tests__/scratch';
import { composeUnchecked } from '../../../supergraph/compose';
import { needs, RULES, subgraphsOf } from '../__tests__/graphs';
import { parseSupergraph } from '../loadProject';
import { checkPolicy } from './checkPolicy';

const CONFIG = 'export default {\n rules,\n baseline,\n attach,\n redactors: {\n Last4,\n },\n};';
const configFile = join(scratch({ config: CONFIG }), 'config');
const baseline = { rules: ['A'] };
const redactors = { Last4: String };

function check(sdls: string | Record<string, string>, options: any = {}, isAlone = false) {
  const subgraphs = subgraphsOf(typeof sdls === 'string' ? { a: sdls } : sdls);
  const supergraph = parseSupergraph(composeUnchecked(subgraphs), 'supergraph');
  return checkPolicy(
    { rules: RULES, ...options },
    configFile,
    supergraph,
    isAlone ? [] : subgraphs,
  );
}
const found = (...args: Parameters<typeof check>) =>
  check(...args)
    .filter(({ kind }) => kind !== 'unused-rule')
    .map(
      ({ kind, coordinate, file, line }) =>
        `${kind} ${coordinate} ${file.replace(configFile, 'config')}:${line}`,
    );
const query = (args: string) => `type Query { a: String @authz(${args}) }`;

test('a rule that only the baseline or attach names is used', () => {
  const { A, B, C } = RULES;
  const attach = ({ field }: any) => field && { rules: ['B'] };
  const findings = check('type Query { a: Int }', { rules: { A, B, C }, baseline, attach });
  expect(findings).toMatchObject([{ kind: 'unused-rule', coordinate: 'rules.C' }]);
});

test.each([
  [query('rules: [A], redact: "Last5"'), { redactors }, 'unknown-redactor Query.a a.graphql:2'],
  [query('rules: [A]'), { redactors }, 'unused-redactor redactors.Last4 config:6'],
  [query('rules: [A], redact: "Last4"'), { redactors }, undefined],
  [query('public: true'), {}, 'unused-public Query.a a.graphql:2'],
  [query('public: true'), { baseline }, undefined],
  [query('rules: [A]'), { baseline: { rules: ['Nope'] } }, 'unknown-rule (baseline) config:3'],
  [
    query('rules: [A]'),
    { baseline: { rules: ['Owns'] } },
    'unenforced-placement (baseline) config:3',
  ],
  [
    query('rules: [A]'),
    { attach: ({ field }: any) => field && { rules: ['Nope'] } },
    'unknown-rule Query.a config:4',
  ],
  [
    'type Query { a: ID! @authz(rules: [A], onDeny: "mask") }',
    {},
    'denial-spreads Query.a a.graphql:2',
  ],
])('%s with %j', (sdl, options, expected) => {
  expect(found(sdl, options)).toEqual(expected ? [expected] : []);
});

test.each([
  [needs('A', 'Owns'), []],
  [`${needs('Owns')} @authz(rules: [A], dryRun: true)`, ['post-exec-mutation']],
  [
    `${needs('Owns')} @authz(rules: [A], redact: "Last4")`,
    ['post-exec-mutation', 'redacted-mutation'],
  ],
  ['@authz(rules: [Owns], redact: "Last4")', ['post-exec-mutation', 'redacted-mutation']],
  ['@authz(rules: [A], redact: "Last4")', ['redacted-mutation']],
])('a mutation with %s', (rules, kinds) => {
  const sdl = `${query('rules: [A], redact: "Last4"')} type Mutation { m: String ${rules} }`;
  expect(
    check(sdl, { redactors })
      .map(({ kind }) => kind)
      .filter((kind) => kind !== 'unused-rule'),
  ).toEqual(kinds);
});

describe('a field that @requires another', () => {
  const onBand =
    (rules: string[]) =>
    ({ field }: any) =>
      field?.name === 'band' && { rules };
  test.each([
    [needs('B'), '', { baseline }, true],
    [needs('B'), '@authz(rules: [B], dryRun: true)', {}, true],
    [needs('B'), '@authz(rules: [B], redact: "Last4")', {}, true],
    ['@authz(rules: [B], redact: "Last4")', '', {}, true],
    ['', '@authz(public: true)', { baseline }, true],
    [needs('B'), '', { attach: onBand(['C']) }, true],
    [needs('B'), '', { attach: onBand(['B']) }, false],
    [needs('B'), '@authz(rules: [C], onDeny: "hide")', { baseline }, false],
    ['@authz(rules: [B], dryRun: true)', '', {}, false],
    ['', '', { baseline }, false],
  ])('from "%s" into "%s" with %j leaks: %s', (salary, band, options, leaks) => {
    const findings = check(
      {
        a: `type Query { me: User } type User @key(fields: "id") { id: ID! salary: ID ${salary} }`,
        b: `type User @key(fields: "id") { id: ID! salary: ID @external band: ID @requires(fields: "salary") ${band} }`,
      },
      { redactors, ...options },
    );
    expect(findings.filter(({ severity }) => severity === 'error')).toMatchObject(
      leaks ? [{ kind: 'unchecked-read', coordinate: 'User.band' }] : [],
    );
  });
});

test("public on a type that opens another subgraph's fields", () => {
  const a = 'type Query @authz(public: true) { plans: Int }';
  const b = (mark: string) => `type Query { users: Int ${mark} }`;
  const shared = (...args: Parameters<typeof check>) =>
    check(...args).filter(({ kind }) => kind === 'shared-public');
  expect(shared({ a, b: b('') }, { baseline })).toMatchObject([
    { file: 'a.graphql', message: expect.stringContaining('baseline from Query.users, since') },
  ]);
  expect(shared({ a, b: b('') }, { baseline }, true)).toHaveLength(1);
  expect(shared({ a, b: b('@authz(public: true)') }, { baseline })).toEqual([]);
  expect(shared({ a }, { baseline }, true)).toEqual([]);
});
