import { readRouterConfig } from './readRouterConfig';

const read = (yaml: string, env = {}) => readRouterConfig(yaml, 'router.yaml', env);
const coprocessor = (settings: string) => `coprocessor: { url: "http://127.0.0.1:1", ${settings} }`;

test("has the router's defaults", () => {
  expect(read(coprocessor(''))).toMatchObject({
    coprocessor: { timeout: 1000, response_validation: true },
    supergraph: { listen: { host: '127.0.0.1', port: 4000 }, path: '/', introspection: false },
    limits: { http_max_request_bytes: 2e6, parser_max_tokens: 15_000, parser_max_recursion: 500 },
    apq: { enabled: true },
    ignored: [],
  });
});

test.each([
  ['300msec', 300],
  ['2 seconds', 2000],
  ['1hr 2mins 3secs', 3_723_000],
  ['1d', 86_400_000],
])('reads the time-out %s as the router does', (timeout, ms) => {
  const yaml = `coprocessor: { url: 'http://127.0.0.1:4010', timeout: ${timeout} }`;
  expect(read(yaml).coprocessor?.timeout).toBe(ms);
});

test('expands variables, with defaults, into strings, flags and numbers', () => {
  const yaml = `
    coprocessor:
      url: \${env.URL:-http://127.0.0.1:4010}
      timeout: \${env.TIMEOUT:-1m 1500ms}
    supergraph:
      listen: "[::1]:\${env.PORT}"
      introspection: \${env.OPEN:-false}
    limits:
      parser_max_tokens: \${env.TOKENS:-20}`;
  expect(read(yaml, { PORT: '80' })).toMatchObject({
    coprocessor: { url: 'http://127.0.0.1:4010', timeout: 61_500 },
    supergraph: { listen: { host: '::1', port: 80 }, introspection: false },
    limits: { parser_max_tokens: 20 },
  });
  expect(read(yaml, { PORT: '80', URL: 'unix:///run/a.sock', OPEN: 'true' })).toMatchObject({
    coprocessor: { url: 'unix:///run/a.sock' },
    supergraph: { introspection: true },
  });
  expect(() => read(yaml)).toThrow('router.yaml:6: PORT is not set');
});

test('lists the harmless settings that it ignores, and accepts features that are off', () => {
  const yaml =
    'telemetry: {}\nhealth_check: { listen: "0.0.0.0:8088" }\npersisted_queries: { enabled: false }';
  expect(read(yaml).ignored).toEqual(['health_check.listen', 'telemetry']);
});

test.each([
  ['authentication: { router: {} }', 'does not implement `authentication`'],
  ['authorization: { require_authentication: true }', 'does not implement `authorization`'],
  ['rhai: { main: a.rhai }', 'does not implement `rhai`'],
  ['tls: {}', 'does not implement `tls`'],
  ['traffic_shaping: {}', 'does not implement `traffic_shaping`'],
  ['coprocesor: {}', 'does not implement `coprocesor`'],
  ['limits: { max_depth: 5 }', 'limits: the local gateway does not implement `max_depth`'],
  ['persisted_queries: { enabled: true }', 'safelisting'],
  ['demand_control: { enabled: true }', 'demand control'],
  [
    'headers: { all: { request: [{ insert: { name: a, from_context: b } }] } }',
    '`name` and `value`',
  ],
  [coprocessor('execution: {}'), 'does not implement `execution`'],
  [coprocessor('router: { response: {} }'), 'does not implement `response`'],
  [coprocessor('router: { request: { context: true } }'), 'Router 1.x'],
  [coprocessor('supergraph: { response: { condition: { gt: [1, 2] } } }'), 'evaluates only'],
  [coprocessor('timeout: 2 fortnights'), 'coprocessor.timeout: expected a duration'],
  ['coprocessor: { url: "localhost:4010" }', 'coprocessor.url: expected an http://'],
  ['a: 1\na: 2', 'not valid YAML'],
])('refuses %s', (yaml, message) => {
  expect(() => read(yaml)).toThrow(message);
});

test.each([
  ['coprocesor: {}', 'coprocessor'],
  ['telemetri: {}', 'telemetry'],
  ['health_check: { lisen: "127.0.0.1:1" }', 'listen'],
  [coprocessor('supergraph: { request: { header: true } }'), 'headers'],
  ['persisted_queries: { enabeld: true }', 'enabled'],
])('suggests a spelling for %s', (yaml, meant) => {
  expect(() => read(yaml)).toThrow(`Did you mean "${meant}"?`);
});

test("suggests nothing for one of the router's other settings", () => {
  expect(() => read('authentication: {}')).toThrow(/run Apollo Router$/);
});
