import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { needs, supergraphText } from '../__tests__/graphs';
import { project } from '../__tests__/project';
import { COPROCESSOR_BLOCK, HIVE_COPROCESSOR_BLOCK } from './starterRouters';

test('what it writes passes check, and closes fields that have no rule', () => {
  const { json } = project({
    'supergraph.graphql': supergraphText(`type Query { a: Int ${needs('IsAdmin')} b: Int }`),
  });
  expect(json('init')).toMatchObject({ written: ['authz.config.ts', 'router.yaml'], kept: [] });
  expect(json('check', '--strict')).toMatchObject({ status: 0, findings: [] });
  expect(json('explain', '{ b }').outcome).toBe('rejected');
  expect(json('explain', '{ b }', '--claims', '{}').outcome).toBe('allowed');
});

test.each([
  ['cors: {}\n', 'Add this to router.yaml:'],
  ['coprocessor: { url: other }\n', 'already has a coprocessor'],
])('overwrites nothing, and prints the block for %j', (router, advice) => {
  const files = { 'authz.config.mjs': 'mine', 'router.yaml': router };
  const { folder, run } = project(files);
  const { status, stdout } = run('init');
  expect(status).toBe(0);
  expect(stdout).toContain(advice);
  expect(stdout).toContain(COPROCESSOR_BLOCK);
  expect(stdout).toMatch(/Next:\n(.+\n)+.*npx supergraph-authz dev /);
  expect(existsSync(join(folder, 'authz.config.ts'))).toBe(false);
  for (const [name, text] of Object.entries(files)) {
    expect(readFileSync(join(folder, name), 'utf8')).toBe(text);
  }
});

test('--router hive writes a config for loopback that passes check', () => {
  const { folder, json } = project({
    'supergraph.graphql': supergraphText(`type Query { a: Int ${needs('IsAdmin')} }`),
  });
  expect(json('init', '--router', 'hive')).toMatchObject({
    written: ['authz.config.ts', 'router.config.yaml'],
    coprocessorBlock: HIVE_COPROCESSOR_BLOCK,
  });
  expect(parse(readFileSync(join(folder, 'router.config.yaml'), 'utf8'))).toEqual({
    ...parse(HIVE_COPROCESSOR_BLOCK),
    supergraph: { source: 'file', path: './supergraph.graphql' },
    http: { host: '127.0.0.1' },
    headers: { all: { request: [{ propagate: { named: 'x-user-id' } }] } },
  });
  expect(json('check', '--strict')).toMatchObject({
    status: 0,
    checked: expect.arrayContaining(['router.config.yaml']),
  });
});

test.each([
  ['router.config.yml', 'log: {}\n', 'Add this to router.config.yml:'],
  ['router.config.json', '{ "coprocessor": {} }', 'router.config.json already has a coprocessor'],
])('--router hive puts no second file beside %s', (name, text, advice) => {
  const { folder, run } = project({ [name]: text });
  const { stdout } = run('init', '--router', 'hive');
  expect(stdout).toContain(advice);
  expect(stdout).toContain(HIVE_COPROCESSOR_BLOCK);
  expect(existsSync(join(folder, 'router.config.yaml'))).toBe(false);
});

test('refuses a router that it does not know, and writes nothing', () => {
  const { folder, run } = project({});
  expect(run('init', '--router', 'cosmo')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('apollo, hive'),
  });
  expect(existsSync(join(folder, 'authz.config.ts'))).toBe(false);
});
