const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const globals = require('globals');
const tseslint = require('typescript-eslint');

const TESTS = ['**/*.test.ts', '**/__tests__/**', 'e2e/**'];
const HTTP = ['express', 'node:http', 'node:https', 'node:net', 'pino', 'prom-client'];
const ENGINE = ['rules', 'policy', 'plan', 'enforce'];
const ABOVE = ['analysis', 'identity', 'pipeline', 'hosts', 'server', 'testing'];

/** Keeps the source under `files` from importing the named folders and packages. */
function forbid(files, folders, packages = [], but = '') {
  const patterns = [
    {
      regex: `^\\.\\./(.*/)?(${folders.join('|')})/${but && `(?!${but}$)`}`,
      message: 'See docs/architecture.md.',
    },
  ];
  return {
    files: [files],
    ignores: TESTS,
    rules: { 'no-restricted-imports': ['error', { paths: packages, patterns }] },
  };
}

module.exports = defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    ignores: TESTS,
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['**/*.js', '**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: TESTS,
    languageOptions: { globals: globals.jest },
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
  forbid('coprocessor/src/rules/**', ['policy', 'plan', 'enforce', ...ABOVE], HTTP),
  forbid('coprocessor/src/policy/**', ['plan', 'enforce', ...ABOVE], HTTP),
  forbid('coprocessor/src/plan/**', ['enforce', ...ABOVE], HTTP),
  forbid('coprocessor/src/enforce/**', ABOVE, HTTP),
  forbid('coprocessor/src/support/**', [...ENGINE, ...ABOVE], HTTP),
  forbid('coprocessor/src/identity/**', ['policy', 'plan', 'pipeline', 'hosts', 'server']),
  forbid('coprocessor/src/pipeline/**', ['hosts', 'server'], HTTP),
  // That leaves a host the two lists of what it may use: `pipeline` and `pipeline/inProcess`.
  forbid('coprocessor/src/hosts/**', [...ENGINE, ...ABOVE], HTTP, 'inProcess'),
  forbid('subgraph-kit/**', ['coprocessor', 'supergraph', 'cli']),
  forbid('supergraph/gateway/**', ['coprocessor', 'subgraph-kit', 'cli']),
);
