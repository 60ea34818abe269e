import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createTestGraph } from 'supergraph-authz/testing';
import config from './__tests__/released/authz.config';
import { project } from './review/__tests__/project';

// Version 0.1.0 composed these supergraphs, wrote the starter with `init`, and gave the answers and
// the audit. They are a record of what it did, so a failure here is never fixed by writing them anew.
const read = (name: string) => readFileSync(join(__dirname, '__tests__/released', name), 'utf8');
const { callers, data } = JSON.parse(read('given.json'));
const recorded = read('answers.jsonl')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

describe.each(['reject', 'mask', 'filter'] as const)('a v1.0 supergraph under %s', (onDeny) => {
  const graph = createTestGraph({
    ...config,
    supergraph: undefined,
    supergraphSdl: read('supergraph.sdl'),
    onDeny,
  });

  test.each(recorded.filter((each) => each.onDeny === onDeny))(
    '$operation',
    async ({ operation, answers }) => {
      const now: Record<string, unknown> = {};
      for (const [name, claims] of Object.entries<any>(callers)) {
        now[name] = await graph.execute(operation, { claims: claims ?? undefined, data });
      }
      expect(now).toEqual(answers);
    },
  );
});

test('it passes check, and its audit keeps its keys and verdicts', () => {
  const { json } = project({
    'authz.config.ts': read('authz.config.ts'),
    'supergraph.sdl': read('supergraph.sdl'),
  });
  expect(json('check', '--strict')).toMatchObject({ status: 0, findings: [] });
  // These two are text for people, which has come to spell out the ready rules.
  const audit = JSON.parse(read('audit.jsonl'), (key, value) =>
    key === 'means' || key === 'requires'
      ? { asymmetricMatch: (now: unknown) => typeof now === 'string' || now === value }
      : value,
  );
  expect(json('audit')).toMatchObject(audit);
});

test('the starter config and its router.yaml pass check, and decide', () => {
  const { json } = project({
    'authz.config.ts': read('starter/authz.config.ts'),
    'router.yaml': read('starter/router.yaml'),
    'supergraph.graphql': read('starter/supergraph.sdl'),
  });
  expect(json('check', '--strict')).toMatchObject({
    status: 0,
    findings: [],
    checked: ['authz.config.ts', 'supergraph.graphql', 'router.yaml'],
  });
  expect(json('explain', '{ open }').outcome).toBe('rejected');
  expect(json('explain', '{ open secret }', '--claims', '{"role":"admin"}').outcome).toBe(
    'allowed',
  );
});
