import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../../../../supergraph/__tests__/scratch';
import { writeFiles } from '../../__tests__/repository';
import { compareCode, type Subject } from './compareCode';

type Files = Record<string, string>;

const SUBJECTS = [['rules', 'A'], ['rules', 'B'], ['context']].map((keys): Subject => ({
  keys,
  as: 'code',
}));

/** A project in which `ROLE`, wherever it is written, is `role`. */
function tree(files: Files, role: string) {
  const texts = Object.entries(files).map(([name, text]) => [name, text.replace('ROLE', role)]);
  const root = realpathSync(writeFiles(scratch(), Object.fromEntries(texts)));
  return { configFile: join(root, 'c.ts'), root, cwd: root, isShared: () => false };
}
const compare = (before: Files, after = before, subjects = SUBJECTS) =>
  compareCode(tree(before, 'admin'), tree(after, 'user'), subjects);
const summary = (...args: Parameters<typeof compare>) =>
  compare(...args).map(({ key, change, causes }) => `${key} ${change}: ${causes.join(', ')}`);

const IMPORT = "import { defineConfig, hasClaim, preExecRule as rule } from 'supergraph-authz';";
const config = (a: string, above = '', files: Files = {}) => ({
  'c.ts': `${IMPORT}\n${above}\nexport default defineConfig({ rules: { A: ${a}, B: hasClaim('b', 1) } });`,
  ...files,
});

test.each<[string, Files, string]>([
  ['an argument', config("hasClaim('role', 'ROLE')"), 'c.ts:3'],
  ['a constant', config('rule()((c) => c.role === R)', "const R = 'ROLE';"), 'c.ts:2'],
  ['an enum', config("hasClaim('role', R.Top)", "enum R { Top = 'ROLE' }"), 'c.ts:2'],
  ['a default', config("hasClaim('role', r)", "const { r = 'ROLE' } = process.env;"), 'c.ts:2'],
  ['a base class', config('class extends P {}', "class P { role = 'ROLE' }"), 'c.ts:2'],
  ['a property', config('all.ROLE', 'const all = make();'), 'c.ts:2'],
  [
    'a sibling that a method reads',
    config('rule()(() => h.ok())', "const h = { r: 'ROLE', ok() { return this.r } };"),
    'c.ts:2',
  ],
  [
    'a variable that a call fills',
    config('rule()(() => R.size)', "const R = new Set(); const done = R.add('ROLE');"),
    'c.ts:2',
  ],
  [
    "a helper's helper",
    config('rule()(ok)', "import { ok } from './lib/index.js';", {
      'lib/index.ts': "export * from './ok';",
      'lib/ok.ts': "import * as r from '@r'; export function ok(c) { return c.role === r.top() }",
      'r.ts': "const top = () => 'ROLE';\nexport { top };",
      'tsconfig.json': '{ "compilerOptions": { "paths": { "@r": ["./r.ts"] } } }',
    }),
    'r.ts:1',
  ],
  [
    'CommonJS',
    config('a', "const { a } = require('./a.cjs');", {
      'a.cjs': "module.exports = { a: require('./r.cjs').make() };",
      'r.cjs': "exports.make = () => exports.role;\nexports.role = 'ROLE';",
    }),
    'r.cjs:2',
  ],
  [
    'JSON',
    config("hasClaim('role', r.top)", "import r from './r.json';", { 'r.json': '{"top":"ROLE"}' }),
    'r.json',
  ],
  [
    'a file that is imported as it runs',
    config("rule()(async () => (await import('./r')).r)", '', {
      'r.ts': "export const r = 'ROLE'",
    }),
    'r.ts:1',
  ],
  [
    "a package's version",
    config('rule()(ok)', "import ok from 'ok';", {
      'package.json': '{ "dependencies": { "ok": "ROLE" } }',
      'node_modules/ok/index.js': '',
    }),
    'the package ok',
  ],
])('finds a change in %s, and in that rule alone', (_, files, place) => {
  expect(summary(files)).toEqual([`rules.A changed: ${place}`]);
  expect(compareCode(tree(files, 'admin'), tree(files, 'admin'), SUBJECTS)).toEqual([]);
});

test('finds two names that swap their values', () => {
  const files = (names: string) =>
    config('rule()((c) => c[yes] && !c[no])', `import { ${names} } from './r';`, {
      'r.ts': "export const x = 'x', y = 'y';",
    });
  expect(compare(files('x as yes, y as no'), files('y as yes, x as no'))).toMatchObject([
    { key: 'rules.A', change: 'changed' },
  ]);
});

test('finds a change in context, and in what runs on load', () => {
  expect(summary({ 'c.ts': "export default { context: () => ({ role: 'ROLE' }) }" })).toEqual([
    'context changed: c.ts:1',
  ]);
  const setUp = { 'setUp.ts': "process.env.TOP = 'ROLE';" };
  expect(summary(config('rule()(f)', "import './setUp';", setUp))).toEqual([
    '(on load) changed: setUp.ts:1',
  ]);
  expect(summary(config("hasClaim('role', r)", "let r; r = 'ROLE';"))).toEqual([
    'rules.A changed: c.ts:2',
    '(on load) changed: c.ts:2',
  ]);
});

test('rules that one function builds all change with it', () => {
  const files = {
    'c.ts': "const make = () => ({ A: f('ROLE') }); export default { rules: make() }",
  };
  expect(summary(files)).toEqual(['rules.A changed: c.ts:1', 'rules.B changed: c.ts:1']);
});

test('layout, comments, types, unrelated code and a move to another file are no change', () => {
  const before = config('rule()((c) => c.role === R.top)', "const R = { top: 'a' }, c = 1;");
  const after = config('A', "import { A } from './a'; const c = 2;", {
    'a.ts': `${IMPORT}
      interface Context { role: string }
      const R = { top: "a", added: 'b' } as const;
      export const Other = rule()(() => true);
      export const A = rule()(
        // Why.
        (c: Context): boolean => (c.role as string) === R.top,
      );`,
  });
  expect(compare(before, after)).toEqual([]);
});

test.each<[Files, string]>([
  [config("rule()(() => read('admins'))", "import { readFileSync as read } from 'fs';"), 'node:fs'],
  [config('rule()((c) => import(c.file))'), 'c.ts:3 chooses its code'],
  [config('require(process.env.FILE)'), 'c.ts:3 chooses its code'],
  [config("rule()(() => require('./gone'))"), './gone, which is not found'],
  [config("rule()(() => require('./bad'))", '', { 'bad.ts': '{' }), 'bad.ts cannot be analysed'],
])('says where it cannot tell (%#)', (files, cause) => {
  expect(compare(files)).toEqual([
    { key: 'rules.A', change: 'undecided', causes: [expect.stringContaining(cause)] },
  ]);
});

test('plain data is compared by value too, so reading it from a file leaves no doubt', () => {
  const files = { 'c.ts': "import fs from 'fs'; export default { jwt: fs.readFileSync('key') }" };
  expect(summary(files, files, [{ keys: ['jwt'], as: ['a', 'a'] }])).toEqual([]);
  expect(summary(files, files, [{ keys: ['jwt'], as: ['a', 'b'] }])).toEqual([
    'jwt changed: the same code gives another value',
  ]);
});
