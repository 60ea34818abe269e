import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../../../supergraph/__tests__/scratch';

const ROOT = join(__dirname, '../../..');

/** A folder that depends on the built package, and a way to run its command there. */
export function project(files: Record<string, string | Buffer>) {
  const folder = scratch(files);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/supergraph-authz'), 'junction');
  const run = (...args: string[]) => {
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      [join(ROOT, 'dist/cli/main.js'), ...args],
      { cwd: folder, encoding: 'utf8', env: { ...process.env, JWT_SECRET: '' }, timeout: 25_000 },
    );
    return { status, stdout, stderr };
  };
  const json = (...args: string[]) => {
    const { status, stdout, stderr } = run(...args, '--json');
    if (stdout === '') throw new Error(stderr);
    return { status, ...JSON.parse(stdout) };
  };
  return { folder, run, json };
}

/** A config with `rules` on line 4 and `extra` on line 5. */
export const configText = (rules: string, extra = '') =>
  `import { allow, hasClaim, not, or, postExecRule, preExecRule } from 'supergraph-authz';
export default {
  supergraph: './supergraph.graphql',
  rules: { ${rules} },
  ${extra}
};`;
