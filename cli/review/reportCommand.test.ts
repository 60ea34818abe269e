import { needs, supergraphText } from './__tests__/graphs';
import { configText, project } from './__tests__/project';

const supergraph = supergraphText(`type Query { a: Int ${needs('A')} }`);
const withConfig = (text: string) =>
  project({ 'authz.config.ts': text, 'supergraph.graphql': supergraph });

test.each([
  [['check']],
  [['audit']],
  [['explain', '{ a }']],
  [['diff', 'supergraph.graphql', 'supergraph.graphql']],
])('%j prints only JSON and exits, though the config logs and keeps a timer', (args) => {
  const noisy = "console.log('connected'); setInterval(() => {}, 1000);";
  const jwt = "jwt: { secret: process.env.JWT_SECRET, algorithms: ['HS256'] }";
  const { run } = withConfig(configText('A: allow', jwt) + noisy);
  const { status, stdout, stderr } = run(...args, '--json');
  expect([status, stderr]).toEqual([0, 'connected\n']);
  expect(JSON.parse(stdout).notes[0]).toContain('jwt.secret is not set here');
});

test.each([
  ['a config that throws', "throw new Error('boom');", [], 'boom'],
  ['a config that never loads', 'export default new Promise(() => {});', [], 'never finished'],
  ['a missing file', configText('A: allow'), ['--router', 'gone.yaml'], 'Cannot read gone.yaml'],
  ['an unknown flag', configText('A: allow'), ['--strcit'], "unknown option '--strcit'"],
])('exits with 2 on %s', (_, config, args, cause) => {
  expect(withConfig(config).run('check', ...args)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});

test("a schema's text cannot steer the terminal", () => {
  const name = '\\u001b[2J\\u009b\\u202e';
  const { run, json } = project({
    'authz.config.ts': configText('A: allow'),
    'supergraph.graphql': supergraph.replace('"A"', `"${name}"`),
  });
  expect(run('check').stdout).toContain(`Unknown rule "${name}"`);
  expect(run('check', '--json').stdout).toContain(name);
  expect(json('check').findings[0].message).toContain('\u001b[2J\u009b\u202e');
});
