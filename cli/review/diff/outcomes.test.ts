import { needs, policyWith, supergraphText } from '../__tests__/graphs';
import { configText, project } from '../__tests__/project';
import { commitAll, writeFiles } from '../__tests__/repository';
import { compareOutcomes } from './compareOutcomes';
import { comparePolicies } from './comparePolicies';

const field = (rules: string) => `type Query { a: String ${rules} }`;
const baseline = { rules: ['C'] };
const summary = (changes: any[]) =>
  changes.map(({ coordinate, change }) => `${change} ${coordinate}`);
const diff = (before: string, after: string) =>
  summary(
    comparePolicies(
      policyWith(field(before), { baseline }),
      policyWith(field(after), { baseline }),
    ),
  );
const A = needs('A');
const redact = (rule: string, name = 'Last4') => `@authz(rules: [${rule}], redact: "${name}")`;

test.each([
  ['', '@authz(public: true)'],
  [A, '@authz(rules: [A], public: true)'],
  [A, '@authz(rules: [A], dryRun: true)'],
  [A, redact('A')],
  [redact('A'), ''],
  [redact('A'), '@authz(rules: [A], redact: "Last4", dryRun: true)'],
  [`${needs('B')} ${redact('A')}`, redact('A, B')],
  [A, `${needs('Either')} ${redact('A')}`],
])('"%s" to "%s" is weaker, and the reverse is stricter', (before, after) => {
  expect([diff(before, after), diff(after, before)]).toEqual([
    ['weaker Query.a'],
    ['stricter Query.a'],
  ]);
});

test('another redactor is weaker both ways, and the report says who gets what', () => {
  const [four, eight] = ['Last4', 'Last8'].map((name) => policyWith(field(redact('A', name))));
  expect(summary(comparePolicies(eight, four))).toEqual(['weaker Query.a']);
  expect(comparePolicies(four, eight)).toEqual([
    {
      coordinate: 'Query.a',
      change: 'weaker',
      before: 'A; redacted with Last4 for not A',
      after: 'A; redacted with Last8 for not A',
      example: { A: false },
    },
  ]);
});

test.each([
  [A, `${A} @authz(rules: [B], dryRun: true)`],
  [A, `${A} ${redact('A')}`],
  [A, '@authz(rules: [A], onDeny: "hide")'],
  [needs('C'), '@authz(rules: [C], public: true)'],
])('"%s" and "%s" admit the same', (one, other) => {
  expect([diff(one, other), diff(other, one)]).toEqual([[], []]);
});

test("a redaction does not make up for an argument's rule", () => {
  const [before, after] = [A, ''].map((rule) =>
    policyWith(`type Query { a(raw: Int ${rule}): String ${redact('A')} }`),
  );
  expect(summary(comparePolicies(before, after))).toEqual(['weaker Query.a(raw:)']);
});

test('losing the baseline is weaker, even where every field repeats it', () => {
  const [held, lost, tried] = [baseline, undefined, { ...baseline, dryRun: true }].map((baseline) =>
    policyWith(field(needs('C')), { baseline }),
  );
  expect(summary(comparePolicies(held, lost))).toEqual(['weaker (baseline)']);
  expect(summary(comparePolicies(held, tried))).toEqual(['weaker (baseline)']);
  expect(summary(comparePolicies(lost, held))).toEqual(['stricter (baseline)']);
});

test('another outcome is listed where it is written', () => {
  const version = (onDeny: any, own: string, list = '') => ({
    onDeny,
    policy: policyWith(
      `type Query { a: Int ${A} b: Int @authz(rules: [B], onDeny: "${own}") docs: [Doc] ${list} } type Doc ${A} { id: ID }`,
      { onDeny },
    ),
  });
  expect(compareOutcomes(version('mask', 'hide'), version('mask', 'hide'))).toEqual([]);
  expect(
    compareOutcomes(
      version(undefined, 'mask'),
      version('filter', 'hide', '@authz(onDeny: "hide")'),
    ),
  ).toEqual([
    { coordinate: 'onDeny', before: 'reject', after: 'filter' },
    { coordinate: 'Query.b', before: 'B (mask)', after: 'B (hide)' },
    {
      coordinate: 'Query.docs',
      before: 'its objects (as their types say)',
      after: 'its objects (hide)',
    },
  ]);
});

test('with no config, public and redact are weaker, and mask to hide passes', () => {
  const graph = (a: string, b: string, more = '') =>
    supergraphText(`type Query { a: ID ${a} b: ID ${b} ${more} }`);
  const { run, json } = project({
    old: graph('', '@authz(rules: [A], onDeny: "mask")'),
    hidden: graph('', '@authz(rules: [A], onDeny: "hide")'),
    opened: graph('@authz(public: true)', redact('A'), 'c: ID @authz(public: true)'),
  });
  expect(run('diff', 'old', 'hidden')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Denied in another way\n  Query.b\n    before: A (mask)'),
  });
  const { status, changes } = json('diff', 'old', 'opened');
  expect([status, ...summary(changes)]).toEqual([
    1,
    'weaker Query.b',
    'weaker Query.a',
    'weaker Query.c',
  ]);
});

test('--base sees the switches, redactors, attach, and new fields under the baseline', () => {
  const config = (switches: string, digits: number, key: string, more = '') =>
    configText(
      "A: hasClaim('a', 1), C: hasClaim('c', 1)",
      `baseline: { rules: ['C'] }, ${switches}
       redactors: { Last4: (text) => text.slice(-${digits}), Stars: () => '*', ${more} },
       attach: ({ type, field }) => !field && '${key}' in type.getFields() && { rules: ['A'] },`,
    );
  const graph = (more = '') => supergraphText(`type Query { a: ID ${redact('A')} ${more} }`);
  const switches = 'hideDenied: true, dropEdges: true,';
  const { folder, json } = project({
    'authz.config.ts': config(switches, 4, 'orgId'),
    'supergraph.graphql': graph(),
    '.gitignore': 'node_modules',
  });
  commitAll(folder);

  writeFiles(folder, {
    'authz.config.ts': config(switches, 4, 'orgId', 'Spare: String'),
    'supergraph.graphql': graph('b: ID'),
  });
  expect(json('diff', '--base', 'HEAD', '--fail-on-blanket')).toMatchObject({
    status: 1,
    changes: [],
    codeChanges: [],
    newBlanket: ['Query.b'],
  });

  writeFiles(folder, {
    'authz.config.ts': config('allowVoidRules: true,', 8, 'teamId'),
    'supergraph.graphql': graph('b: ID @authz(public: true)'),
  });
  const { status, changes, codeChanges } = json('diff', '--base', 'HEAD');
  expect([status, ...summary(changes)]).toEqual([
    1,
    'weaker allowVoidRules',
    'weaker hideDenied',
    'weaker dropEdges',
    'weaker Query.b',
  ]);
  expect(codeChanges).toMatchObject([
    { key: 'redactors.Last4', change: 'changed' },
    { key: 'attach', change: 'changed' },
    { key: 'allowVoidRules', change: 'changed' },
  ]);
});
