import { needs, supergraphText } from '../__tests__/graphs';
import { configText, project } from '../__tests__/project';

const query = (fields: string) => supergraphText(`type Query { ${fields} }`);
const A = "A: hasClaim('role', 'a')";
const GUARDED = query(`a: Int ${needs('A')}`);

test('fails on a weakening, with no config too', () => {
  const { run } = project({ old: GUARDED, new: query(`a: Int ${needs('B')} b: Int`) });
  const { status, stdout } = run('diff', 'old', 'new');
  expect(status).toBe(1);
  expect(stdout.split('\n')).toEqual([
    'Easier to reach',
    '  Query.a',
    '    before: A',
    '    after:  B',
    '    now admitted when: A denies, B passes',
    '',
    'New unguarded fields',
    '  Query.b',
    '',
    expect.stringContaining('note: There is no config here'),
    '1 easier to reach, 0 harder to reach, 1 new unguarded field.',
    '',
  ]);
});

test('a new unguarded field fails only with --strict', () => {
  const { json } = project({
    old: query('a: Int'),
    new: query(`a: Int b: Int c: Int ${needs('A')}`),
  });
  expect(json('diff', 'old', 'new')).toMatchObject({ status: 0, newUnguarded: ['Query.b'] });
  expect(json('diff', 'old', 'new', '--strict')).toMatchObject({ status: 1, ok: false });
});

test("today's config may be ahead of the old supergraph, but must fit the new one", () => {
  const { run, json } = project({
    'authz.config.ts': configText(A, "authSchema: { Query: { b: { __authz: { rules: ['A'] } } } }"),
    old: query(`a: Int ${needs('Retired')}`),
    new: query(`a: Int ${needs('A')} b: Int`),
    typo: query(`a: Int ${needs('Retired')} b: Int`),
  });
  expect(json('diff', 'old', 'new')).toMatchObject({
    changes: [{ change: 'weaker', before: 'Retired', after: 'A' }],
    newUnguarded: [],
  });
  expect(run('diff', 'old', 'typo')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/typo: .*Unknown rule "Retired"/s),
  });
});

test('a supergraph may gain or lose the directive altogether', () => {
  const { json } = project({
    'authz.config.ts': configText(A),
    bare: 'type Query { a: Int }',
    guarded: GUARDED,
  });
  expect(json('diff', 'bare', 'guarded')).toMatchObject({ status: 0 });
  expect(json('diff', 'guarded', 'bare')).toMatchObject({ status: 1 });
});

test('--old-config shows what a change of config does', () => {
  const { json } = project({
    'authz.config.ts': configText(A, 'dryRun: true'),
    'old.config.ts': configText(A, "authSchema: { Query: { '*': { __authz: { rules: ['A'] } } } }"),
    same: query('a: Int'),
  });
  expect(json('diff', 'same', 'same')).toMatchObject({ status: 0, changes: [] });
  expect(json('diff', 'same', 'same', '--old-config', 'old.config.ts')).toMatchObject({
    status: 1,
    changes: [{ coordinate: 'dryRun' }, { coordinate: 'Query.a', change: 'weaker' }],
  });
});
