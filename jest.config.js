// @apollo/gateway reports usage to Apollo unless this is set before it is constructed.
process.env.APOLLO_TELEMETRY_DISABLED = 'true';

// Jest starts its workers with these. The processes that tests launch do not get them.
process.execArgv.push(...require('./scripts/jest/shortRunFlags'));

const { exports: entryPoints } = require('./package.json');

// Tests that import the package by name get its source, so they share one copy with the rest.
const moduleNameMapper = Object.fromEntries(
  Object.entries(entryPoints).map(([subpath, file]) => [
    `^supergraph-authz${subpath.slice(1)}$`,
    file.replace('./dist', '<rootDir>').replace(/\.js$/, '.ts'),
  ]),
);

module.exports = {
  testMatch: ['**/*.test.ts'],
  modulePathIgnorePatterns: ['<rootDir>/dist'],
  moduleNameMapper,
  testTimeout: 30_000,
  testEnvironment: '<rootDir>/scripts/jest/Environment.js',
  testSequencer: '<rootDir>/scripts/jest/Sequencer.js',
  // Jest leaves one core to its own process, which only waits. Of two, that is half.
  maxWorkers: '100%',
  transform: {
    '\\.ts$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform: {
            legacyDecorator: true,
            decoratorMetadata: true,
            useDefineForClassFields: false,
          },
        },
      },
    ],
  },
};
