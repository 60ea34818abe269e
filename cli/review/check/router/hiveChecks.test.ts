import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { COPROCESSOR_BLOCK, HIVE_STARTER } from '../../init/starterRouters';
import { JWT, POLICY, routerFile } from '../__tests__/routerFiles';

// Under Apollo's name, so that only the content can tell.
const { check, edited, afterEdit } = routerFile('router.yaml', HIVE_STARTER);
const checkAs = (file: string, text: string) => routerFile(file, '').check(text);

const GRAPHQL = 'coprocessor.stages.graphql';
const DEDUPE = 'traffic_shaping.router.dedupe';

test("the starter and the example's config pass", () => {
  const example = readFileSync(join(__dirname, '../../../../supergraph/example/hive.yaml'), 'utf8');
  expect([check(HIVE_STARTER), check(example)]).toEqual([[], []]);
});

test.each([
  ['coprocessor', undefined, 'init --router hive'],
  ['coprocessor.url', undefined, 'url: http://127.0.0.1:4010'],
  ['coprocessor.url', 'https://127.0.0.1:4010', 'url: http://127.0.0.1:4010'],
  ['coprocessor.url', '${env.URL}', 'from_env'],
  ['coprocessor.protocol', undefined, 'protocol: http1'],
  ['coprocessor.protocol', 'h2c', 'protocol: http1'],
  ['coprocessor.timeout', undefined, 'timeout: 2s'],
  ['coprocessor.timeout', { from_env: 'AUTHZ_TEST_UNSET', default: '1000ms' }, 'timeout: 2s'],
  [
    `${GRAPHQL}.request`,
    undefined,
    'request: { include: { body: true, headers: true, method: true, context: true } }',
  ],
  [`${GRAPHQL}.analysis`, undefined, 'WebSocket'],
  [`${GRAPHQL}.analysis`, null, 'analysis: { include: { context: true } }'],
  [`${GRAPHQL}.response`, undefined, 'response: { include: { body: true, status_code: true,'],
  [`${GRAPHQL}.analysis.include`, undefined, 'analysis: { include: { context: true } }'],
  [`${GRAPHQL}.analysis.include.context`, ['authz::state'], 'context: true'],
  [`${GRAPHQL}.request.include.body`, ['query'], 'body: true'],
  [`${GRAPHQL}.request.include.headers`, false, 'headers: true'],
  [`${GRAPHQL}.request.include.method`, undefined, 'method: true'],
  [`${GRAPHQL}.request.include.context`, undefined, 'context: true'],
  [`${GRAPHQL}.response.include.body`, { from_env: 'AUTHZ_TEST_UNSET' }, 'body: true'],
  [`${GRAPHQL}.response.include.status_code`, undefined, 'status_code: true'],
  [`${GRAPHQL}.response.include.context`, false, 'context: true'],
  [`${GRAPHQL}.request.condition`, { expression: '.request.method == "POST"' }, 'Remove'],
  [`${GRAPHQL}.analysis.condition`, false, 'Remove'],
  [`${GRAPHQL}.response.condition`, true, 'Remove'],
])('%s: %j is an error that says %j', (coordinate, value, fix) => {
  expect(check(edited({ [coordinate]: value }))).toMatchObject([
    { severity: 'error', coordinate, message: expect.stringContaining(fix) },
  ]);
});

test.each([
  { 'coprocessor.url': 'unix:///run/authz.sock' },
  { 'coprocessor.url': { from_env: 'AUTHZ_TEST_UNSET' } },
  { [`${GRAPHQL}.request.include.body`]: ['variables', 'query', 'extensions', 'operationName'] },
  { [`${GRAPHQL}.request.include.path`]: true, [`${GRAPHQL}.response.condition`]: null },
  { 'websocket.enabled': false, 'query_planner.allow_expose': false },
  { cors: { enabled: false, policies: [] } },
  { cors: { enabled: true, policies: [] }, [`${GRAPHQL}.response.include.headers`]: true },
  { 'response_extensions.propagate.allow': ['cost'] },
  { 'error_masking.redacted_error_message': 'Not ${expanded}' },
])('%j is fine', (edits) => {
  expect(afterEdit(edits)).toEqual([]);
});

test.each([
  [{ 'websocket.enabled': true }, 'warning websocket.enabled'],
  [{ 'websocket.enabled': 'yes' }, 'warning websocket.enabled'],
  [{ 'websocket.enabled': 1 }, 'warning websocket.enabled'],
  [{ 'websocket.enabled': true, [`${DEDUPE}.enabled`]: true }, 'warning websocket.enabled'],
  [{ cors: { enabled: true, policies: [] } }, `warning ${GRAPHQL}.response.include.headers`],
  [{ 'response_extensions.propagate': {} }, 'warning response_extensions.propagate'],
  [{ 'query_planner.allow_expose': true }, 'warning query_planner.allow_expose'],
])('%j is reported', (edits, finding) => {
  expect(afterEdit(edits)).toEqual([finding]);
});

test.each([
  [{ supergraphFromRouter: true }, ['error supergraph']],
  [{ routerClaims: true, jwt: undefined }, ['error jwt']],
  [{ routerClaims: true }, []],
  [{ routerClaims: true, jwt: undefined, authenticate: () => undefined }, []],
  [{ ruleTimeoutMs: 2000 }, ['error coprocessor.timeout']],
])('with %j in the config', (config, findings) => {
  expect(afterEdit({}, config)).toEqual(findings);
});

describe('dedupe', () => {
  const WARNING = [`warning ${DEDUPE}.headers`];
  const dedupe = (headers: unknown) => ({ [DEDUPE]: { enabled: true, headers } });

  test.each([
    [undefined, {}, []],
    ['all', {}, []],
    ['none', {}, WARNING],
    ['none', { jwt: undefined }, []],
    [{ include: ['Authorization'] }, {}, []],
    [{ include: ['accept'] }, {}, WARNING],
    [{ include: ['authorization'] }, { jwt: { ...JWT, cookie: 'session' } }, WARNING],
    [{ include: ['authorization'] }, { jwt: { ...JWT, header: 'X-Token' } }, WARNING],
    [{ include: ['x-token'] }, { jwt: { ...JWT, header: 'X-Token' } }, []],
    [{ include: ['authorization'] }, { jwt: undefined, authenticate: () => undefined }, WARNING],
  ])('by headers %j, with %j', (headers, config, findings) => {
    expect(afterEdit(dedupe(headers), config)).toEqual(findings);
  });

  test('matters only while it is on and @policy is used', () => {
    expect(afterEdit(dedupe('none'), {}, POLICY)).toEqual(WARNING);
    expect(afterEdit(dedupe('none'), {}, '')).toEqual([]);
    expect(afterEdit({ [`${DEDUPE}.headers`]: 'none' }, {}, POLICY)).toEqual([]);
  });
});

test.each(['@authenticated', '@requiresScopes(scopes: [["a"]])'])(
  "%s needs the router's own jwt",
  (directive) => {
    const jwt = { enabled: true, jwks_providers: [{ source: 'file', path: 'jwks.json' }] };
    expect(afterEdit({}, {}, directive)).toEqual(['error jwt.enabled']);
    expect(afterEdit({ jwt }, {}, directive)).toEqual([]);
  },
);

test('@policy needs directives on, and no jwt', () => {
  const key = 'authorization.directives.enabled';
  expect(afterEdit({ [key]: false }, {}, POLICY)).toEqual([`error ${key}`]);
  expect(afterEdit({}, {}, POLICY)).toEqual([]);
});

test.each([
  ['coprocessor', 'coprocesor'],
  ['protocol', 'protocal'],
  ['stages', 'stage'],
  ['analysis', 'analisys'],
  ['include', 'includes'],
  ['status_code', 'statuscode'],
])('%s misspelt as %s is one error, with a suggestion', (right, wrong) => {
  const text = HIVE_STARTER.replace(`${right}:`, `${wrong}:`);
  const line = text.split('\n').findIndex((each) => each.includes(`${wrong}:`)) + 1;
  const message = expect.stringContaining(`Did you mean "${right}"?`);
  expect(check(text)).toMatchObject([{ severity: 'error', line, message }]);
});

describe('reads a file as Hive Router does:', () => {
  afterEach(() => delete process.env.AUTHZ_TEST_SET);

  test('a variable before its default', () => {
    process.env.AUTHZ_TEST_SET = 'true';
    const edits = { 'websocket.enabled': { from_env: 'AUTHZ_TEST_SET', default: false } };
    expect(afterEdit(edits)).toEqual(['warning websocket.enabled']);
  });

  test('a variable as a list', () => {
    process.env.AUTHZ_TEST_SET = 'accept, authorization';
    const include = { from_env: 'AUTHZ_TEST_SET', default: ['accept'] };
    expect(afterEdit({ [DEDUPE]: { enabled: true, headers: { include } } })).toEqual([]);
  });

  test('a top-level key with dots as a path', () => {
    const key = `${GRAPHQL}.response.condition`;
    expect(check(`${HIVE_STARTER}${key}: false\n`)).toMatchObject([
      { coordinate: key, line: HIVE_STARTER.split('\n').length },
    ]);
  });

  test('<< as a key', () => {
    const text = HIVE_STARTER.replace('  timeout: 2s', '  timeout: 2s\n  <<: { timeout: 3s }');
    expect(check(text)).toMatchObject([{ coordinate: 'coprocessor.<<' }]);
  });

  test.each([undefined, 2, '\t'])('JSON indented by %j', (indent) => {
    const text = JSON.stringify(parse(edited({ 'coprocessor.protocol': 'h2c' })), null, indent);
    expect(checkAs('edge.json', text)).toMatchObject([
      { coordinate: 'coprocessor.protocol', line: indent ? 4 : 1 },
    ]);
  });

  test('JSON5', () => {
    const { stages } = parse(HIVE_STARTER).coprocessor;
    const text = `// It's ours: {
{ /* two
     lines */ coprocessor:{ url:'http://127.0.0.1:4010', // why: not
    protocol:"h2c", timeout: '2s', stages: ${JSON.stringify(stages)},
  },
  error_masking: { redacted_error_message: 'It\\'s "gone"' },
}`;
    expect(checkAs('router.config.json5', text)).toMatchObject([
      { coordinate: 'coprocessor.protocol', line: 4 },
    ]);
  });
});

test('refuses a format that it cannot read', () => {
  expect(() => checkAs('hive.toml', '[coprocessor]')).toThrow('only YAML, JSON and JSON5');
});

test('goes by the name only where the keys do not tell the router', () => {
  const advice = (file: string) => checkAs(file, 'telemetry: {}')[0]?.message;
  expect(advice('router.config.yaml')).toContain('"supergraph-authz init --router hive"');
  expect(advice('router.yaml')).toContain('"supergraph-authz init"');
  expect(checkAs('router.config.yaml', COPROCESSOR_BLOCK)).toEqual([]);
});
