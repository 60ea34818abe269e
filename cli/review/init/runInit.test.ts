import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs, supergraphText } from '../__tests__/graphs';
import { project } from '../__tests__/project';
import { COPROCESSOR_BLOCK } from './starterFiles';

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
  expect(existsSync(join(folder, 'authz.config.ts'))).toBe(false);
  for (const [name, text] of Object.entries(files)) {
    expect(readFileSync(join(folder, name), 'utf8')).toBe(text);
  }
});
