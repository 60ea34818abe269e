import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './__tests__/launch';

test('the linter lets a host import the pipeline, and no other part of the engine', () => {
  const paths = [
    'pipeline',
    'pipeline/inProcess',
    'support/objects',
    'pipeline/state',
    'plan/Plan',
    'enforce/paths',
  ];
  const input = paths.map((path) => `import '../../${path}';\n`).join('');
  const args = [
    '--stdin',
    '--stdin-filename',
    'coprocessor/src/hosts/hive/new.js',
    '--format',
    'json',
  ];
  const eslint = join(ROOT, 'node_modules/eslint/bin/eslint.js');
  const { stdout } = spawnSync(process.execPath, [eslint, ...args], { cwd: ROOT, input });
  const [{ messages }] = JSON.parse(String(stdout));
  expect(messages.map(({ line }: any) => paths[line - 1])).toEqual(paths.slice(3));
});
