import {
  COPROCESSOR_BLOCK,
  HEADERS_BLOCK,
  HIVE_HEADERS_BLOCK,
  HIVE_STARTER,
} from '../../init/starterRouters';
import { routerFile } from '../__tests__/routerFiles';

const CONFIG = { forward: { 'X-User-Id': 'sub' } };
const NAMED = { propagate: { named: 'x-USER-id' } };
const ALL = { propagate: { matching: '.*' } };
const RENAMED = { propagate: { named: 'x-user-id', rename: 'x-uid' } };

const apollo = routerFile('router.yaml', COPROCESSOR_BLOCK);
const hive = routerFile('router.config.yaml', HIVE_STARTER);

describe.each([
  [
    'Apollo Router',
    apollo,
    (operations: object[]): unknown => ({ operations }),
    'headers.all.request.operations',
  ],
  [
    'Apollo Router with a bare list',
    apollo,
    (rules: object[]) => rules,
    'headers.all.request.operations',
  ],
  ['Hive Router', hive, (rules: object[]) => rules, 'headers.all.request'],
])('%s', (_, { afterEdit }, wrap, key) => {
  const check = (all: object[], one: object[] = [], config: object = CONFIG) =>
    afterEdit(
      { headers: { all: { request: wrap(all) }, subgraphs: { 'a.b': { request: wrap(one) } } } },
      config,
    );

  it.each([
    [[NAMED], []],
    [[], [NAMED]],
    [[NAMED], [{ remove: { named: 'x-user-id' } }]],
    [[{ propagate: { matching: '^x\\-user' } }], []],
    [[{ propagate: { matching: '(?i)^X-' } }], []],
    [[RENAMED], []],
    [[{ remove: { matching: '.*' } }, NAMED], []],
  ])('passes %j and %j', (all, one) => {
    expect(check(all, one)).toEqual([]);
  });

  it.each([
    [[]],
    [[{ propagate: { named: 'x-user' } }]],
    [[{ propagate: { matching: '^X-' } }]],
    [[ALL, { remove: { named: 'X-User-Id' } }]],
    [[NAMED, { remove: { matching: '^x-' } }]],
    [[NAMED, { insert: { name: 'x-user-id', value: 'fixed' } }]],
  ])('sees that %j does not propagate it', (all) => {
    expect(check(all)).toEqual([`error ${key}`]);
    expect(check(all, [], {})).toEqual([]);
  });

  it("sees where a client's header can stand in for it", () => {
    const intoOurs = { propagate: { named: 'x-debug', rename: 'x-user-id' } };
    expect(check([NAMED, intoOurs])).toEqual(['error headers.all']);
    expect(check([RENAMED, ALL])).toEqual(['error headers.all']);
    expect(check([NAMED], [intoOurs])).toEqual(['error headers.subgraphs.a.b']);
  });

  it('does not guess at a pattern that only Rust reads', () => {
    expect(check([{ propagate: { matching: '\\Ax-[[:alpha:]]+' } }])).toEqual(['warning headers']);
  });
});

test.each([
  [[{ propagate: { named: ['x-a', 'x-user-id'] } }], []],
  [[{ propagate: { matching: ['^a', '^x'], exclude: ['^x-a'] } }], []],
  [[{ insert: { name: 'x-uid', expression: '.request.headers."x-user-id"' } }], []],
  [[{ propagate: { matching: '.*', exclude: ['^x-user'] } }], ['error headers.all.request']],
  [[NAMED, ALL], ['warning headers.all']],
])("Hive Router's own form %j gives %j", (request, expected) => {
  expect(hive.afterEdit({ headers: { all: { request } } }, CONFIG)).toEqual(expected);
});

test("Apollo Router's rules for connectors count, and it sends no header twice", () => {
  const headers = { connector: { sources: { 'a.b': { request: { operations: [NAMED, ALL] } } } } };
  expect(apollo.afterEdit({ headers }, CONFIG)).toEqual([]);
});

test('forward alone makes the headers a must for Apollo Router', () => {
  const key = 'coprocessor.supergraph.request.headers';
  const edits = { [key]: undefined, headers: { all: { request: [NAMED] } } };
  expect(apollo.afterEdit(edits, { ...CONFIG, jwt: undefined })).toEqual([`error ${key}`]);
});

test.each([
  [apollo, COPROCESSOR_BLOCK, HEADERS_BLOCK],
  [hive, HIVE_STARTER, HIVE_HEADERS_BLOCK],
])('names the rule to add, which is the one that init writes (%#)', ({ check }, starter, block) => {
  const rule = '- propagate: { named: x-user-id }';
  expect(check(starter, CONFIG)).toMatchObject([{ message: expect.stringContaining(rule) }]);
  expect(check(starter + block, CONFIG)).toEqual([]);
});
