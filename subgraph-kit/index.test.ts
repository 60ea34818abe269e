import { federationLink } from './__tests__/compose';

const SDL = `${federationLink()} type Query { a: ID @authz(rules: [A]) }`;

function notInstalled(name: string, missing = name): void {
  jest.doMock(name, () => {
    throw Object.assign(new Error(`Cannot find module '${missing}'`), { code: 'MODULE_NOT_FOUND' });
  });
}

const loadKit = (): typeof import('./index') => jest.requireActual('./index');

beforeEach(() => jest.resetModules());

test('works with no framework or Apollo package installed, and says when it needs one', () => {
  for (const name of [
    '@apollo/subgraph',
    '@apollo/federation-internals',
    '@nestjs/apollo',
    '@nestjs/graphql',
    '@pothos/core',
    'type-graphql',
  ]) {
    notInstalled(name);
  }
  const kit = loadKit();
  expect(kit.withAuthzTypeDefs(SDL).kind).toBe('Document');
  expect(() => kit.buildAuthzSubgraphSchema(SDL)).toThrow('Run: npm install @apollo/subgraph');
});

test('does not blame @apollo/subgraph for a module that it cannot find itself', () => {
  notInstalled('@apollo/subgraph', 'uuid');
  expect(() => loadKit().buildAuthzSubgraphSchema(SDL)).toThrow("Cannot find module 'uuid'");
});
