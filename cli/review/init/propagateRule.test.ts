import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { project } from '../__tests__/project';
import { HEADERS_BLOCK, HIVE_HEADERS_BLOCK } from './starterRouters';

describe.each([
  ['apollo', 'router.yaml', HEADERS_BLOCK],
  ['hive', 'router.config.yaml', HIVE_HEADERS_BLOCK],
])('init --router %s', (router, file, block) => {
  function init(files: Record<string, string>) {
    const { folder, run } = project(files);
    const { stdout } = run('init', '--router', router);
    return { stdout, text: readFileSync(join(folder, file), 'utf8') };
  }

  it('writes the propagate rule, or prints it for a file that is there', () => {
    expect(init({}).text).toContain(block);
    expect(init({ [file]: 'cors: {}\n' }).stdout).toContain(block);
  });

  it('leaves it out beside a config that may not forward the header', () => {
    const { stdout, text } = init({ 'authz.config.mjs': 'mine' });
    expect(stdout + text).not.toContain('x-user-id');
  });
});
