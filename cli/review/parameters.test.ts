import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LINK_DEFINITION } from '../../coprocessor/src/__tests__/supergraphOf';
import { needs, supergraphText } from './__tests__/graphs';
import { project } from './__tests__/project';
import { commitAll, writeFiles } from './__tests__/repository';
import { STARTER_CONFIG } from './init/starterConfig';

const graph = (scope: string) =>
  supergraphText(`type Query {
    a: Int ${needs(`{ HasScope: "${scope}" }`)}
    b: Int ${needs('IsAdmin', '{ HasClaim: { name: ["org", "plan"], value: "pro" } }')}
  }`);
const starter = (supergraph = graph('read'), config = STARTER_CONFIG) =>
  project({
    'authz.config.ts': config,
    'supergraph.graphql': supergraph,
    '.gitignore': 'node_modules',
  });

test("the starter's factories decide", () => {
  const { json } = starter();
  const claims = JSON.stringify({ scope: 'read', role: 'admin', org: { plan: 'pro' } });
  expect(json('explain', '{ a b }', '--claims', claims).outcome).toBe('allowed');
  expect(json('explain', '{ a }', '--claims', '{}')).toMatchObject({
    outcome: 'rejected',
    ran: [
      { rule: 'IsSignedIn', passed: true },
      { rule: 'HasScope("read")', passed: false },
    ],
  });
});

test('audit shows parameters, and ready rules as they were written', () => {
  const { folder, json } = starter();
  const { coordinates, rules } = json('audit', '--html', 'audit.html');
  expect(coordinates[0]).toMatchObject({
    coordinate: 'Query.a',
    requires: 'IsSignedIn and HasScope("read")',
  });
  expect(rules).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ name: 'IsAdmin', means: 'hasClaim(role, admin)' }),
      expect.objectContaining({ name: 'HasScope("read")', means: 'hasScope(read)' }),
    ]),
  );
  expect(readFileSync(join(folder, 'audit.html'), 'utf8')).toContain('hasClaim(role, admin)');
});

test("diff fails on another parameter, on a factory's code and on turning strict off", () => {
  const { folder, json } = starter();
  commitAll(folder);
  expect(json('diff', '--base', 'HEAD')).toMatchObject({ status: 0 });
  writeFiles(folder, {
    'supergraph.graphql': graph('write'),
    'authz.config.ts': STARTER_CONFIG.replace('strict: true,', '').replace('claim.value', 'true'),
  });
  expect(json('diff', '--base', 'HEAD')).toMatchObject({
    status: 1,
    changes: [
      { coordinate: 'strict', change: 'weaker' },
      {
        coordinate: 'Query.a',
        before: 'IsSignedIn and HasScope("read")',
        after: 'IsSignedIn and HasScope("write")',
      },
    ],
    codeChanges: [{ key: 'rules.HasClaim', change: 'changed' }],
  });
});

test.each([
  [true, 'error'],
  [false, 'warning'],
])('with strict: %s, check finds lost directives and an unset audience', (strict, severity) => {
  const config = STARTER_CONFIG.replace('strict: true', `strict: ${strict}`).replace(
    'algorithms:',
    'audience: undefined, algorithms:',
  );
  const { findings } = starter(`${LINK_DEFINITION} type Query { a: Int }`, config).json('check');
  expect(findings.filter(({ kind }: any) => kind !== 'unused-rule')).toMatchObject([
    { severity, kind: 'invalid-config', coordinate: 'jwt.audience' },
    { severity, kind: 'no-policy', coordinate: 'schema' },
  ]);
});
