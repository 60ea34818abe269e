import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPackage, packPackage } from './__tests__/installPackage';
import { freePorts, launch, ROOT } from './__tests__/launch';

test('the README leads from an empty folder to a denied request', async () => {
  const [gateway, subgraph, coprocessor] = await freePorts(3);
  const guide = readFileSync(join(ROOT, 'README.md'), 'utf8')
    .split('## In your own project')[1]
    .replaceAll(/\b400([01])\b/g, (_, last) => String([gateway, subgraph][last]))
    .replaceAll('npx supergraph-authz', 'node node_modules/supergraph-authz/dist/cli/main.js');
  const blocks = (language: string) =>
    [...guide.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\n\`\`\``, 'gs'))].map(
      ([, text]) => text,
    );
  const [installing, composing, running, asking] = blocks('sh');

  const packages = installing.split('.tgz')[1].match(/[^\s\\]+/g)!;
  const cwd = await installPackage([await packPackage(), ...packages]);
  const env = { AUTHZ_COPROCESSOR_URL: `http://127.0.0.1:${coprocessor}` };
  const shell = (script: string) => launch('bash', ['-ec', script], { cwd, env, detached: true });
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
}, 900_000);
