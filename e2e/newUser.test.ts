import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SCRIPT } from '../cli/dev/page/pageScript';
import { freePorts } from '../supergraph/__tests__/freePorts';
import { installPackage, packPackage } from './__tests__/installPackage';
import { launch, ROOT } from './__tests__/launch';

test('the README leads from an empty folder to a denied request', async () => {
  const [gateway, subgraph, page] = await freePorts(3);
  const guide = readFileSync(join(ROOT, 'README.md'), 'utf8')
    .split('## In your own project')[1]
    .replaceAll(/\b40(01|40)\b/g, (port) => String(port === '4001' ? subgraph : page))
    .replaceAll('npx supergraph-authz', 'node node_modules/supergraph-authz/dist/cli/main.js');
  const blocks = (language: string) =>
    [...guide.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\n\`\`\``, 'gs'))].map(
      ([, text]) => text,
    );
  const [installing, running] = blocks('sh');

  const packages = installing.split('.tgz')[1].match(/[^\s\\]+/g)!;
  const cwd = await installPackage([await packPackage(), ...packages]);
  const env = { JWT_SECRET: undefined };
  const shell = (script: string) => launch('bash', ['-ec', script], { cwd, env, detached: true });
  for (const [, name, text] of guide.matchAll(/^`([\w.]+)`:\n\n```\w+\n(.*?)```/gms)) {
    writeFileSync(join(cwd, name), text);
  }

  await shell(/Start `(.*?)`/.exec(guide)![1]).printed('listening');
  const dev = shell(`${running} --port ${gateway} --page-port ${page}`);
  const [, origin, query, ...callers] =
    /Open (\S+)\/ and run `(.*)` as `(\w+)`, then as `(\w+)`/.exec(guide)!;
  expect(await dev.printed('Ready.')).toContain(origin);

  // As the page asks, for the callers that it starts with.
  const answers = [];
  for (const caller of callers) {
    const claims = `{ "sub": "${caller}", "role": "${caller}" }`;
    expect(SCRIPT).toContain(claims);
    const response = await fetch(`${origin}/run`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', origin },
      body: JSON.stringify({ query, claims }),
    });
    const { body } = (await response.json()) as any;
    answers.push(JSON.stringify(JSON.parse(body)));
  }
  expect(answers.join('\n')).toBe(blocks('text')[0]);
  expect(answers.join('\n')).toMatch(/FORBIDDEN.*\n.*first@example.com/);
  await dev.printed('denied: User.email by IsAdmin for "reader"');
}, 900_000);
