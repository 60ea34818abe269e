import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratch } from '../supergraph/__tests__/scratch';
import { freePorts, launch, ROOT } from './__tests__/launch';

/** Unpacks the packed package, and links it to this checkout's copies of what it installs with. */
function install(folder: string, alongside: string[]): void {
  const [packs, modules] = [scratch(), join(folder, 'node_modules')];
  const target = join(modules, 'supergraph-authz');
  execFileSync('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', packs], {
    cwd: ROOT,
  });
  mkdirSync(target, { recursive: true });
  execFileSync('tar', [
    'xzf',
    join(packs, readdirSync(packs)[0]),
    '--strip-components=1',
    '-C',
    target,
  ]);
  const { dependencies } = JSON.parse(readFileSync(join(target, 'package.json'), 'utf8'));
  for (const name of new Set([...Object.keys(dependencies), ...alongside])) {
    mkdirSync(dirname(join(modules, name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(modules, name));
  }
}

test('docs/getting-started.md leads from an empty folder to a denied request', async () => {
  const [gateway, subgraph, coprocessor] = await freePorts(3);
  const guide = readFileSync(join(ROOT, 'docs/getting-started.md'), 'utf8')
    .replaceAll(/\b400([01])\b/g, (_, last) => String([gateway, subgraph][last]))
    .replaceAll('npx supergraph-authz', 'node node_modules/supergraph-authz/dist/cli/main.js');
  const blocks = (language: string) =>
    [...guide.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\n\`\`\``, 'gs'))].map(
      ([, text]) => text,
    );
  const [installing, composing, running, asking] = blocks('sh');

  const cwd = scratch();
  const env = { AUTHZ_COPROCESSOR_URL: `http://127.0.0.1:${coprocessor}` };
  const shell = (script: string) => launch('bash', ['-ec', script], { cwd, env, detached: true });
  const packages = installing.split('.tgz')[1].match(/@?[a-z][\w/]*/g)!;
  install(cwd, packages);
  for (const [, name, text] of guide.matchAll(/^`([\w.]+)`:\n\n```\w+\n(.*?)```/gms)) {
    writeFileSync(join(cwd, name), text);
  }

  expect(await shell(composing).exited).toEqual({
    code: 0,
    stdout: expect.stringMatching(/^Wrote authz.config.ts.*router.yaml: no problems.\n$/s),
    stderr: '',
  });

  const flags = ['', `--port ${coprocessor}`, `--port ${gateway}`];
  const servers = running.split('\n').map((line, index) => shell(`${line} ${flags[index]}`));
  await Promise.all(servers.map((server) => server.printed('listening')));

  const { stdout } = await shell(asking).exited;
  expect(stdout).toBe(`${blocks('text')[0]}\n`);
  expect(stdout).toMatch(/FORBIDDEN.*\n.*first@example.com/);
});
