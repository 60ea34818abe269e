import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ModuleKind, ScriptTarget, transpileModule } from 'typescript';
import { needs, supergraphText } from '../cli/review/__tests__/graphs';
import { project } from '../cli/review/__tests__/project';

const page = (name: string) => readFileSync(join(__dirname, '../docs', name), 'utf8');
const examples = (name: string) =>
  [...page(name).matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);

const [CONFIG] = examples('graph-client.md');
const [SPREAD, RENAME] = examples('testing.md').slice(-2);
const SUPERGRAPH = supergraphText(`type Query { post(id: ID!): Post }
  type Mutation { renamePost(id: ID!, title: String!): Post ${needs('OwnsPost')} }
  type Post { title: String author: User } type User { id: ID }`);

test.each([
  ['ESM', 'module', ModuleKind.ESNext],
  ['CommonJS', 'commonjs', ModuleKind.CommonJS],
])("the docs' config, tests and paths run in a project that is %s", (name, type, module) => {
  const [, path] =
    new RegExp(`^\\| ${name}.*\\| \`(.*)\``, 'm').exec(page('graph-client.md')) ?? [];
  const build = (source: string) =>
    transpileModule(source, { compilerOptions: { module, target: ScriptTarget.ES2022 } })
      .outputText;
  const { folder, run } = project({
    'package.json': JSON.stringify({ type }),
    'supergraph.graphql': SUPERGRAPH,
    'authz.config.ts': CONFIG,
    'built.js': build(CONFIG),
    'policy.test.js': build(`
      import { strictEqual } from 'node:assert';
      import { test } from 'node:test';
      import { createTestGraph } from 'supergraph-authz/testing';
      import config from './built.js';
      const expect = (actual) => ({ toBe: (expected) => strictEqual(actual, expected) });
      ${SPREAD}
      const graph = createTestGraph({ ...config, supergraph: ${path} });
      ${RENAME}`),
  });
  const args = ['--test-reporter=tap', 'policy.test.js'];
  expect(spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stderr: '',
    stdout: expect.stringContaining('# pass 1'),
  });
  expect(run('audit')).toMatchObject({ status: 0, stderr: '' });
});
