import { COPROCESSOR_BLOCK } from '../init/starterRouters';
import { POLICY, routerFile } from './__tests__/routerFiles';

const { check, afterEdit } = routerFile('router.yaml', COPROCESSOR_BLOCK);

const STAGES = ['router.request', 'supergraph.request', 'supergraph.response'];
const KEY = { response_context: 'authz::response' };

test.each([
  ['url', undefined, 'error'],
  ['router.request', undefined, 'error'],
  ['router.request.body', false, 'error'],
  ['router.request.context', undefined, 'warning'],
  ['router.request.condition', { exists: { request_header: 'authorization' } }, 'error'],
  ['supergraph.request', undefined, 'error'],
  ['supergraph.request.body', undefined, 'error'],
  ['supergraph.request.headers', undefined, 'error'],
  ['supergraph.request.method', undefined, 'error'],
  ['supergraph.request.context', true, 'error'],
  ['supergraph.request.context', 'deprecated', 'error'],
  ['supergraph.request.condition', { not: { eq: [KEY, 'skip'] } }, 'error'],
  ['supergraph.response', undefined, 'error'],
  ['supergraph.response.body', { data: true, errors: true }, 'error'],
  ['supergraph.response.context', { selective: ['authz::state'] }, 'error'],
  ['supergraph.response.condition', { eq: [KEY, 'check'] }, 'error'],
  [
    'supergraph.response.condition',
    { not: { eq: [{ ...KEY, default: 'skip' }, 'skip'] } },
    'error',
  ],
  ['timeout', '1s', 'warning'],
  ['timeout', undefined, 'warning'],
  ['timeout', 'soon', 'warning'],
])('%s: %j is reported', (name, value, severity) => {
  const key = `coprocessor.${name}`;
  expect(afterEdit({ [key]: value })).toEqual([`${severity} ${key}`]);
});

test.each([
  ['coprocessor.supergraph.response.condition', undefined],
  ['coprocessor.supergraph.response.condition', { not: { eq: ['skip', KEY] } }],
  ['coprocessor.router.request.condition', null],
  ['coprocessor.router.request.body', '${env.AUTHZ_TEST_UNSET:-true}'],
  ['coprocessor.timeout', '1s 500ms'],
  ['tls', { key: '${file.no/such/file}', other: '${env.AUTHZ_TEST_UNSET}' }],
  ['persisted_queries', { enabled: false, safelist: { enabled: true } }],
])('%s: %j is fine', (key, value) => {
  expect(afterEdit({ [key]: value })).toEqual([]);
});

test('gives the line of the key, or of the one above a missing key, and the fix', () => {
  const lineOf = (text: string) => COPROCESSOR_BLOCK.split('\n').indexOf(text) + 1;
  const text = COPROCESSOR_BLOCK.replace('      context: all', '      context: true');
  expect(check(text.replace('      body: true\n', '      # body\n'))).toMatchObject([
    { line: lineOf('    response:'), message: expect.stringContaining('Write "body: true".') },
    { line: lineOf('      context: all'), message: expect.stringContaining('Router 1.x') },
  ]);
  expect(check('')).toMatchObject([{ severity: 'error', line: 1, coordinate: 'coprocessor' }]);
});

test('supergraphFromRouter needs sdl at each stage', () => {
  const keys = STAGES.map((stage) => `coprocessor.${stage}.sdl`);
  const config = { supergraphFromRouter: true };
  expect(afterEdit({}, config)).toEqual(keys.map((key) => `error ${key}`));
  expect(afterEdit(Object.fromEntries(keys.map((key) => [key, true])), config)).toEqual([]);
});

test.each([
  [{ enabled: false }, undefined, ['warning persisted_queries']],
  [{ enabled: true }, undefined, ['error persisted_queries.safelist']],
  [{ enabled: true }, { manifest: 'file' }, []],
  [
    { enabled: true, require_id: true },
    { manifest: 'file' },
    ['error persisted_queries.safelist.require_id'],
  ],
  [{ enabled: true, require_id: true }, { manifest: 'file', requireId: true }, []],
])('safelist %j with persistedQueries %j', (safelist, persistedQueries, expected) => {
  const edits = { persisted_queries: { enabled: true, safelist } };
  expect(afterEdit(edits, { persistedQueries })).toEqual(expected);
});

const OTHER = 'http://127.0.0.1:9000';

describe("a stage's own url", () => {
  test.each(STAGES)('is reported where %s goes elsewhere', (stage) => {
    const key = `coprocessor.${stage}.url`;
    expect(afterEdit({ [key]: OTHER })).toEqual([`error ${key}`]);
  });

  test('is compared by name where variables are not set', () => {
    const key = 'coprocessor.router.request.url';
    const url = { 'coprocessor.url': '${env.AUTHZ_TEST_A}' };
    expect(afterEdit({ ...url, [key]: '${env.AUTHZ_TEST_B}' })).toEqual([`error ${key}`]);
    expect(afterEdit({ ...url, [key]: '${env.AUTHZ_TEST_A}' })).toEqual([]);
  });

  test.each([
    { 'coprocessor.router.request.url': 'http://127.0.0.1:4010/' },
    { 'coprocessor.subgraph.all.request': { url: OTHER, headers: true } },
    Object.fromEntries(STAGES.map((stage) => [`coprocessor.${stage}.url`, OTHER])),
  ])('is fine in %j', (edits) => {
    expect(afterEdit(edits)).toEqual([]);
  });
});

const HTTP2 = 'coprocessor.client.experimental_http2';
const ERRORS = 'authorization.directives.errors.response';
const CACHE = { enabled: true, subgraph: { all: { enabled: false } } };

test.each<[string, unknown]>([
  [HTTP2, 'http2only'],
  [HTTP2, '${env.AUTHZ_TEST_UNSET:-http2only}'],
  [ERRORS, 'disabled'],
  ['response_cache.debug', true],
  ['response_cache.debug', '${env.AUTHZ_TEST_UNSET:-true}'],
  ['preview_response_cache.debug', true],
  ['experimental_response_cache.debug', true],
  ['connectors.debug_extensions', true],
  ['preview_connectors.debug_extensions', true],
])('%s: %j is an error', (key, value) => {
  expect(afterEdit({ [key]: value })).toEqual([`error ${key}`]);
});

test.each([
  { [HTTP2]: 'enable' },
  { [HTTP2]: 'http2only', 'coprocessor.url': 'https://proxy.example' },
  { 'traffic_shaping.all.experimental_http2': 'http2only' },
  { [ERRORS]: 'extensions' },
  { [ERRORS]: 'disabled', 'authorization.directives.reject_unauthorized': true },
  { [ERRORS]: 'disabled', 'authorization.directives.enabled': false },
  { response_cache: { ...CACHE, debug: false } },
  { response_cache: { ...CACHE, enabled: false, debug: true } },
  { 'connectors.debug_extensions': false },
  {
    'coprocessor.response_validation': true,
    'coprocessor.client': { dns_resolution_strategy: 'ipv4_only', pool_idle_timeout: '5s' },
    'coprocessor.router.response': { status_code: true, context: { selective: ['a'] } },
    'coprocessor.execution': { request: { query_plan: true }, response: { body: { data: true } } },
    'coprocessor.subgraph.all': { request: { uri: true }, response: { subgraph_request_id: true } },
    'coprocessor.connector.all': { request: { service_name: true }, response: { body: true } },
  },
])('%j is fine', (edits) => {
  expect(afterEdit(edits)).toEqual([]);
});

test('directives may be switched off unless the supergraph uses @policy', () => {
  const key = 'authorization.directives.enabled';
  expect(afterEdit({ [key]: false }, {}, POLICY)).toEqual([`error ${key}`]);
  expect(afterEdit({ [key]: false }, {}, '')).toEqual([]);
});

describe('an unknown key', () => {
  test.each([
    ['coprocessor', 'coprocesor', 'coprocesor'],
    ['timeout', 'timout', 'coprocessor.timout'],
    ['supergraph', 'superGraph', 'coprocessor.superGraph'],
    ['response', 'reponse', 'coprocessor.supergraph.reponse'],
    ['path', 'paht', 'coprocessor.router.request.paht'],
    ['status_code', 'statusCode', 'coprocessor.supergraph.response.statusCode'],
    ['condition', 'conditon', 'coprocessor.supergraph.response.conditon'],
  ])('is one error, with a suggestion, for %s as %s', (right, wrong, coordinate) => {
    const text = COPROCESSOR_BLOCK.replace(new RegExp(`^([^#\\n]*)${right}:`, 'm'), `$1${wrong}:`);
    const line = text.split('\n').findIndex((each) => each.includes(`${wrong}:`)) + 1;
    const message = expect.stringContaining(`Did you mean "${right}"?`);
    expect(check(text)).toMatchObject([{ severity: 'error', coordinate, line, message }]);
  });

  test.each([
    ['coprocessor.retries', 'error'],
    ['coprocessor.constructor', 'error'],
    ['coprocessor.client.experimental_htp2', 'error'],
    ['coprocessor.subgraph.all.request.heders', 'error'],
    ['coprocessor.router.respons', 'error'],
    ['coprocessor.router.x-note', 'warning'],
  ])('such as %s is reported', (key, severity) => {
    expect(afterEdit({ [key]: true })).toEqual([`${severity} ${key}`]);
  });

  test('is not seen in the other settings of a file with no block', () => {
    expect(check('connectors: {}\ncors: {}')).toMatchObject([{ coordinate: 'coprocessor' }]);
  });
});

test('refuses a file that is not a mapping of settings', () => {
  expect(() => check('a: [')).toThrow('router.yaml is not valid YAML');
  expect(() => check('- a')).toThrow('expected a mapping of router settings');
});
