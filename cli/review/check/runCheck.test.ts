import { needs, subgraphText, supergraphText } from '../__tests__/graphs';
import { configText, project } from '../__tests__/project';
import { COPROCESSOR_BLOCK } from '../init/starterFiles';

const SDL = `type Query { a: Int ${needs('A')} }`;
const FILES = {
  'authz.config.ts': configText('A: allow'),
  'supergraph.graphql': supergraphText(SDL),
};
const SUBGRAPHS = {
  'supergraph.yaml': 'subgraphs: { main: { routing_url: x, schema: { file: main.graphql } } }',
  'main.graphql': subgraphText(SDL),
};
const withConfig = (extra: string, files = {}) =>
  project({ ...FILES, 'authz.config.ts': configText('A: allow', extra), ...files });

test('checks the files beside the config, and says which', () => {
  const { run } = project({ ...FILES, ...SUBGRAPHS, 'router.yaml': COPROCESSOR_BLOCK });
  expect(run('check')).toEqual({
    status: 0,
    stdout:
      'Checked authz.config.ts, supergraph.graphql, supergraph.yaml, router.yaml: no problems.\n',
    stderr: '',
  });
});

test('fails on an error with its file, line and fix, and says what it left out', () => {
  const { run, json } = project({ ...FILES, 'router.yaml': 'cors: {}' });
  expect(run('check')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^router.yaml:1: error: coprocessor \[router-config]\n {2}It is/),
  });
  expect(json('check', '--no-router')).toMatchObject({
    status: 0,
    ok: true,
    notes: [expect.stringContaining('--subgraphs'), expect.stringContaining('--router')],
  });
});

test('a warning fails only with --strict', () => {
  const { json } = withConfig('dryRun: true');
  const findings = [{ severity: 'warning', kind: 'dry-run', file: 'authz.config.ts', line: 5 }];
  expect(json('check')).toMatchObject({ status: 0, ok: true, findings });
  expect(json('check', '--strict')).toMatchObject({ status: 1, ok: false, findings });
});

test.each(['secret', 'publicKey', 'jwksUri'])('passes with jwt.%s unset, and says so', (key) => {
  const algorithm = key === 'secret' ? 'HS256' : 'RS256';
  const { json } = withConfig(`jwt: { ${key}: process.env.NO_KEY, algorithms: ['${algorithm}'] }`);
  const { status, notes } = json('check', '--strict');
  expect([status, notes[0]]).toEqual([0, expect.stringContaining(`jwt.${key} is not set here`)]);
});

test.each([
  ["jwt: { algorithms: ['HS256'] }", 'jwt'],
  ["jwt: { secret: undefined, algorithms: ['RS256'] }", 'jwt.algorithms'],
  ["jwt: { publicKey: 'not a key', algorithms: ['RS256'] }", 'jwt'],
  ["onDeny: 'hide'", 'onDeny'],
  ["persistedQueries: { manifest: 'gone.json' }", 'persistedQueries.manifest'],
])('refuses the config with %s', (extra, coordinate) => {
  expect(withConfig(extra).json('check')).toMatchObject({
    status: 1,
    findings: [{ kind: 'invalid-config', coordinate, line: 5 }],
  });
});

test('reports a supergraph that is missing or does not parse', () => {
  const { json } = project({ ...FILES, 'bad.graphql': 'type Query {\n a:\n}' });
  expect(json('check', '-s', 'bad.graphql').findings).toMatchObject([
    { kind: 'invalid-supergraph', file: 'bad.graphql', line: 3 },
  ]);
  expect(json('check', '-s', 'gone.graphql').findings).toMatchObject([
    { message: expect.stringContaining('compose --output gone.graphql') },
  ]);
});

test('composes the subgraphs when the router holds the supergraph', () => {
  const { run, json } = withConfig('supergraph: undefined, supergraphFromRouter: true', {
    ...SUBGRAPHS,
    'main.graphql': subgraphText(`type Query { a: Int ${needs('Typo')} }`),
  });
  expect(json('check').findings).toMatchObject([{ kind: 'unknown-rule', file: 'main.graphql' }]);
  expect(run('check', '--no-subgraphs')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Give one with --supergraph.'),
  });
});
