import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../../../supergraph/__tests__/scratch';
import { needs, supergraphText } from '../__tests__/graphs';
import { project } from '../__tests__/project';
import { commitAll, gitIn, writeFiles } from '../__tests__/repository';

const CLI = join(__dirname, '../../../dist/cli/main.js');
const SUPERGRAPH = supergraphText(`type Query { a: Int ${needs('CanRead')} }`);
const config = (from: string) => `import * as rules from '${from}';
  export default { supergraph: './supergraph.graphql', rules };`;
const rules = (canRead: string, role = 'admin') =>
  `import { allow, and, hasClaim } from 'supergraph-authz';
  export const IsAdmin = hasClaim('role', '${role}');
  export const CanRead = ${canRead};`;

/** A repository whose project is in `api/`, with node_modules one folder up. */
function repository(files: Record<string, string> = {}) {
  const { folder } = project({ '.gitignore': 'node_modules\ngenerated\n' });
  writeFiles(folder, {
    'api/authz.config.ts': config('./rules'),
    'api/rules.ts': rules('and(IsAdmin)'),
    'api/supergraph.graphql': SUPERGRAPH,
    ...files,
  });
  commitAll(folder);
  const temporary = scratch();
  const run = (...args: string[]) => {
    const result = spawnSync(process.execPath, [CLI, 'diff', ...args], {
      cwd: join(folder, 'api'),
      encoding: 'utf8',
      env: { ...process.env, TMPDIR: temporary },
    });
    // The loader's cache of the present config is no part of the old tree.
    expect(readdirSync(temporary).filter((name) => name !== 'jiti')).toEqual([]);
    return result;
  };
  const json = (...args: string[]) => {
    const { status, stdout, stderr } = run('--base', 'HEAD', '--json', ...args);
    if (stdout === '') throw new Error(stderr);
    return { status, ...JSON.parse(stdout) };
  };
  return { folder, run, json, edit: (edits: typeof files) => writeFiles(folder, edits) };
}

test('passes on no change, and fails on a composite that an imported file opened', () => {
  const { folder, json, edit } = repository();
  expect(json()).toMatchObject({ status: 0, changes: [], codeChanges: [] });
  edit({ 'api/rules.ts': rules('allow') });
  expect(json()).toMatchObject({
    status: 1,
    changes: [{ coordinate: 'Query.a', change: 'weaker', before: 'IsAdmin', after: 'anyone' }],
    codeChanges: [],
  });
  expect(gitIn(folder, 'status', '--porcelain')).toBe(' M api/rules.ts\n');
  expect(gitIn(folder, 'worktree', 'list').trim().split('\n')).toHaveLength(1);
});

test("fails on a rule's changed code, and reads the old supergraph", () => {
  const { run, edit } = repository();
  edit({
    'api/rules.ts': rules('and(IsAdmin)', 'user'),
    'api/supergraph.graphql': supergraphText(`type Query { a: Int ${needs('CanRead')} b: Int }`),
  });
  const { status, stdout } = run('--base', 'HEAD', '--markdown');
  expect(status).toBe(1);
  expect(stdout).toMatch(/### Code changed.*\n\n```text\nrules.IsAdmin\n {2}rules.ts:2\n```/);
  expect(stdout).toContain('### New unguarded fields\n\n```text\nQuery.b\n```');
});

test('a workspace package is read from the old tree too', () => {
  const { folder, json, edit } = repository({
    'api/authz.config.ts': config('@acme/rules'),
    'shared/package.json': '{ "name": "@acme/rules", "main": "index.ts" }',
    'shared/index.ts': rules('and(IsAdmin)'),
  });
  mkdirSync(join(folder, 'node_modules/@acme'));
  symlinkSync('../../shared', join(folder, 'node_modules/@acme/rules'));
  edit({ 'shared/index.ts': rules('allow', 'user') });
  expect(json()).toMatchObject({
    changes: [{ after: 'anyone' }],
    codeChanges: [{ key: 'rules.IsAdmin', change: 'changed' }],
  });
});

test('so is a submodule', () => {
  const { folder, json, edit } = repository({ 'api/authz.config.ts': config('../sub/rules') });
  edit({ 'sub/rules.ts': rules('and(IsAdmin)') });
  commitAll(join(folder, 'sub'));
  commitAll(folder);
  edit({ 'sub/rules.ts': rules('allow') });
  expect(json()).toMatchObject({ changes: [{ after: 'anyone' }] });
});

test.each([
  [
    'throws',
    "throw new Error('boom');",
    { status: 2, stderr: expect.stringMatching(/At HEAD.*boom/) },
  ],
  ['never loads', 'await new Promise(() => {});', { status: 2 }],
  [
    'is interrupted',
    'process.kill(process.pid); await new Promise((done) => setTimeout(done, 9000));',
    { signal: 'SIGTERM' },
  ],
])('nothing is left behind when the old config %s', (_, code, result) => {
  const { run, edit } = repository({ 'api/authz.config.ts': code });
  edit({ 'api/authz.config.ts': config('./rules') });
  expect(run('--base', 'HEAD')).toMatchObject(result);
});

test('rules in a file that git ignores cannot be compared, which fails unless allowed', () => {
  const { json } = repository({
    'api/authz.config.ts': config('./generated/rules'),
    'api/generated/rules.ts': rules('and(IsAdmin)'),
  });
  const undecided = { change: 'undecided', causes: [expect.stringContaining('is not in git')] };
  expect(json()).toMatchObject({ status: 1, codeChanges: [undecided, undecided] });
  expect(json('--allow-undecided-code')).toMatchObject({ status: 0, codeChanges: { length: 2 } });
});

test('a config that was renamed is named with --old-config', () => {
  const { folder, run, json, edit } = repository();
  rmSync(join(folder, 'api/authz.config.ts'));
  edit({ 'api/policy.ts': config('./rules') });
  expect(run('--base', 'HEAD', '-c', 'policy.ts')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/HEAD has no policy.ts.*--old-config/),
  });
  expect(json('-c', 'policy.ts', '--old-config', 'authz.config.ts').status).toBe(0);
});

test('a supergraph that is not in git is not compared with itself', () => {
  const { run, json, edit } = repository({ 'api/.gitignore': '*.graphql' });
  expect(run('--base', 'HEAD')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('HEAD has no supergraph.graphql'),
  });
  edit({ 'api/old.graphql': SUPERGRAPH });
  expect(json('old.graphql', 'supergraph.graphql').status).toBe(0);
});

test.each([
  [['--base', 'gone'], '"gone" is not a commit'],
  [['--base=--all'], '"--all" is not a commit'],
  [[], 'Name two supergraphs'],
  [['--base', 'HEAD', 'supergraph.graphql'], 'Name two supergraphs'],
  [['--base', 'HEAD', '--json', '--markdown'], 'cannot be used with'],
])('exits with 2 on %j', (args, cause) => {
  expect(repository().run(...args)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});
