import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs, policyOf, supergraphText } from './__tests__/graphs';
import { configText, project } from './__tests__/project';
import { listCoordinates } from './audit/listCoordinates';

const A = { __authz: { rules: ['A'] } };

test.each([
  ['*.*', { '*': { '*': A } }, ['Query.me', 'Query.version', 'User.id']],
  ['Query.*', { Query: { '*': A } }, ['Query.me', 'Query.version', 'User.id']],
  ['every type', { '*': A }, ['Query.me', 'User.id']],
  ['an input type', { Where: { '*': A } }, ['Where.id']],
  ['no wildcard', { Query: { me: A } }, []],
])('finds the fields that would be unguarded but for %s', (_, authSchema, expected) => {
  const sdl = `type Query { version(where: Where): Int me: User vault: Vault ${needs('B')} }
    input Where { id: ID }
    type User { id: ID email: String ${needs('B')} name: String ${needs('Public')} }
    type Vault { key: ID }`;
  const found = listCoordinates(policyOf(sdl, authSchema)).filter((at) => at.group === 'blanket');
  expect(found.map(({ coordinate }) => coordinate).sort()).toEqual(expected);
});

describe('a new mutation under a wildcard', () => {
  const graph = (fields: string) =>
    supergraphText(`type Query { a: Int ${needs('A')} } type Mutation { ${fields} }`);
  const { folder, run, json } = project({
    'authz.config.ts': configText(
      "A: hasClaim('a', 1)",
      `authSchema: { '*': { '*': ${JSON.stringify(A)} } }`,
    ),
    old: graph('rename: Int'),
    'supergraph.graphql': graph('rename: Int deleteProject: Int'),
    settled: graph(`rename: Int deleteProject: Int ${needs('A')}`),
    explicit: graph(`deleteProject: Int ${needs('A')}`),
  });

  test('is its own group in audit, where its status stays "guarded"', () => {
    const audit = json('audit', '--strict', '--html', 'audit.html');
    expect(audit).toMatchObject({ status: 0, groups: { blanket: 2, guarded: 1 } });
    expect(audit.totals).toEqual({ open: 0, public: 0, indirect: 0, guarded: 3 });
    expect(audit.coordinates[0]).toMatchObject({ status: 'guarded', group: 'blanket' });
    expect(readFileSync(join(folder, 'audit.html'), 'utf8')).toMatch(
      /data-status="blanket".*Mutation.deleteProject.*data-status="guarded"/s,
    );
    expect(run('audit', '--fail-on-blanket')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^Blanket rule only\..*\n {2}Mutation.deleteProject/),
    });
    expect(run('audit', '--fail-on-blanket', '-s', 'explicit').status).toBe(0);
  });

  test('is listed by diff, and fails with --fail-on-blanket until it has a rule', () => {
    expect(run('diff', 'old', 'supergraph.graphql', '--strict')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('only a blanket rule\n  Mutation.deleteProject\n\n'),
    });
    expect(json('diff', 'old', 'supergraph.graphql', '--fail-on-blanket')).toMatchObject({
      status: 1,
      newBlanket: ['Mutation.deleteProject'],
    });
    expect(run('diff', 'old', 'settled', '--fail-on-blanket').status).toBe(0);
  });
});
