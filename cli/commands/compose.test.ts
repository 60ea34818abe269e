import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs, subgraphText } from '../review/__tests__/graphs';
import { configText, project } from '../review/__tests__/project';

const CONFIG = configText(
  "IsAdmin: hasClaim('role', 'admin')",
  "jwt: { secret: process.env.JWT_SECRET, algorithms: ['HS256'] }",
);

const composing = (onEmail: string, onAvatar: string, config = CONFIG) =>
  project({
    'authz.config.ts': config,
    'out.graphql': 'old',
    'supergraph.yaml': `subgraphs:
      users: { routing_url: "http://users/", schema: { file: users.graphql } }
      avatars: { routing_url: "http://avatars/", schema: { file: avatars.graphql } }`,
    'users.graphql': subgraphText(
      `type Query { me: User } type User @key(fields: "id") { id: ID! email: String ${onEmail} }`,
    ),
    'avatars.graphql': subgraphText(`type User @key(fields: "id") { id: ID! email: String @external
      avatar: String @requires(fields: "email") ${onAvatar} }`),
  });

test.each([
  ['a misspelt rule', 'IsAdmn', needs('IsAdmin'), /users.graphql:2: User.email.*mean "IsAdmin"/],
  ['an open field that reads a guarded one', 'IsAdmin', '', /avatars.graphql:3: User.avatar/],
])('fails on %s, and leaves the output as it was', (_, rule, onAvatar, finding) => {
  const { folder, run } = composing(needs(rule), onAvatar);
  expect(run('compose', '-o', 'out.graphql')).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(finding),
  });
  expect(readFileSync(join(folder, 'out.graphql'), 'utf8')).toBe('old');
});

test('prints only the supergraph and exits, though the config logs and keeps a timer', () => {
  const noisy = `${CONFIG} console.log('connected'); setInterval(() => {}, 1000);`;
  const { run } = composing(needs('IsAdmin'), needs('IsAdmin'), noisy);
  expect(run('compose')).toEqual({
    status: 0,
    stdout: expect.stringMatching(/^schema.*type User.*}\n$/s),
    stderr: 'connected\n',
  });
});

test('a config that does not load fails it, and --no-check does not run the config', () => {
  const { run } = composing(needs('IsAdmn'), '', "throw new Error('boom');");
  expect(run('compose')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/boom.*--no-check/s),
  });
  expect(run('compose', '--no-check')).toMatchObject({ status: 0, stderr: '' });
});
