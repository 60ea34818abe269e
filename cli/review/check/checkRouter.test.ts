import { parseDocument } from 'yaml';
import { readSettings } from '../../../coprocessor/src/server/readSettings';
import { COPROCESSOR_BLOCK } from '../init/starterFiles';
import { checkRouter } from './checkRouter';

function check(text: string, config: object = {}) {
  const jwt = { secret: 'secret', algorithms: ['HS256'] };
  const settings = readSettings({ supergraph: 'file', rules: {}, jwt, ...config });
  return checkRouter(text, 'router.yaml', settings);
}

/** The findings for the starter file with some keys set or, for `undefined`, removed. */
function afterEdit(edits: Record<string, unknown>, config?: object): string[] {
  const document = parseDocument(COPROCESSOR_BLOCK);
  for (const [key, value] of Object.entries(edits)) {
    if (value === undefined) document.deleteIn(key.split('.'));
    else document.setIn(key.split('.'), value);
  }
  return check(String(document), config).map((each) => `${each.severity} ${each.coordinate}`);
}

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
  const stages = ['router.request', 'supergraph.request', 'supergraph.response'];
  const keys = stages.map((stage) => `coprocessor.${stage}.sdl`);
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

test('refuses a file that is not a mapping of settings', () => {
  expect(() => check('a: [')).toThrow('router.yaml is not valid YAML');
  expect(() => check('- a')).toThrow('expected a mapping of router settings');
});
