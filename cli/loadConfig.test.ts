import { needs, supergraphText } from './review/__tests__/graphs';
import { configText, project } from './review/__tests__/project';
import { writeFiles } from './review/__tests__/repository';

const supergraph = supergraphText(`type Query { a: Int ${needs('A')} }`);
const ALIASED = `import { A } from '@rules/a';\n${configText('A')}`;

test("a tsconfig's paths apply to the config and to what it imports", () => {
  const { folder, json } = project({});
  writeFiles(folder, {
    'base.json': '{ "compilerOptions": { "paths": { "@rules/*": ["./src/*"] } } }',
    'tsconfig.json': '{ /* With a comment. */ "extends": "./base.json" }',
    'src/a.ts': "export { A } from '@rules/b';",
    'src/b.ts': "export { isAuthenticated as A } from 'supergraph-authz';",
    'api/authz.config.ts': ALIASED,
    'api/supergraph.graphql': supergraph,
  });
  expect(json('audit', '-c', 'api/authz.config.ts').totals).toMatchObject({ guarded: 1 });
});

test('a tsconfig that cannot be read matters only to a config that fails without it', () => {
  const { run } = project({
    'tsconfig.json': '{ "extends": "@tsconfig/not-installed" }',
    'authz.config.ts': configText('A: allow'),
    'aliased.ts': ALIASED,
    'supergraph.graphql': supergraph,
  });
  expect(run('audit').status).toBe(0);
  expect(run('audit', '-c', 'aliased.ts')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/@rules\/a.*tsconfig.json.*not-installed/s),
  });
});
