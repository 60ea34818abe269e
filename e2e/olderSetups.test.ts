import { exports as entryPoints, typesVersions } from '../package.json';
import { compile, installPackage, packPackage, run } from './__tests__/installPackage';

const SUBPATHS = Object.entries(entryPoints).filter(
  ([path]) => !/^\.(\/package.json)?$/.test(path),
);
// These import the types of frameworks that the project does not have.
const FRAMEWORKS = /nestjs|pothos|type-graphql/;

const SERVER = `
import { ApolloServer } from '@apollo/server';
import { defineConfig, hasClaim, postExecRule } from 'supergraph-authz';
import { createAuthzen } from 'supergraph-authz/authzen';
import { authZApolloPlugin } from 'supergraph-authz/plugins';

const engine = createAuthzen<{ account: string }>({
  url: 'http://127.0.0.1:3592',
  subject: ({ account }) => ({ type: 'account', id: account }),
});
const asked = { Can: engine.postExecFactory() };
defineConfig({
  rules: asked,
  context: () => ({ account: 'a' }),
  authSchema: { Post: { __authz: { rules: [{ Can: 'read' }, { Can: { action: 'list' } }] } } },
});
// @ts-expect-error -- the default context has no account
defineConfig({ rules: asked });
// @ts-expect-error -- a verdict is no question
engine.preExecRule()(() => true);

const plugin = authZApolloPlugin({
  strict: true,
  rules: {
    IsAdmin: hasClaim('role', 'admin'),
    IsOwn: postExecRule({ selectionSet: '{ owner }' })(({ user }, _, post) => post.owner === user.sub),
  },
  authSchema: {
    Query: { secret: { __authz: { rules: ['IsAdmin'] } } },
    Post: { __authz: { rules: ['IsOwn'] } },
  },
});
const server = new ApolloServer<{ user: object }>({
  typeDefs: 'type Query { secret: Int, post: Post } type Post { title: String, owner: ID }',
  rootValue: { secret: 1, post: { title: 'Mine', owner: 'ann' } },
  plugins: [plugin],
});

async function main() {
  const answers = [];
  for (const query of ['{ secret }', '{ post { title } }']) {
    for (const user of [{ sub: 'ann', role: 'admin' }, { sub: 'bo' }]) {
      const { http, body } = await server.executeOperation({ query }, { contextValue: { user } });
      answers.push({ status: http.status ?? 200, ...(body.kind === 'single' && body.singleResult) });
    }
  }
  await server.stop();
  console.log(JSON.stringify(answers));
}
void main();
`;

it('lists the types of every subpath in typesVersions', () => {
  const expected = SUBPATHS.map(([path, file]) => [path.slice(2), [file.replace(/js$/, 'd.ts')]]);
  expect(typesVersions['*']).toEqual(Object.fromEntries(expected));
});

it('installs beside Apollo Server 4, compiles with moduleResolution node, and guards', async () => {
  const imports = SUBPATHS.filter(([path]) => !FRAMEWORKS.test(path)).map(
    ([path], index) => `export * as entry${index} from 'supergraph-authz${path.slice(1)}';`,
  );
  const project = await installPackage(
    ['--strict-peer-deps', await packPackage(), '@apollo/server@4', 'graphql@16'],
    { 'server.ts': SERVER, 'entries.ts': imports.join('\n') },
  );
  const version = "require('./node_modules/@apollo/server/package.json').version";
  expect(await run(project, process.execPath, '--print', version)).toMatch(/^4\./);

  const flags = `--strict --skipLibCheck --types node --target es2022 --module commonjs
    --moduleResolution node --ignoreDeprecations 6.0 server.ts entries.ts`.split(/\s+/);
  expect(await compile(project, ...flags)).toMatchObject({ code: 0, stdout: '' });

  const denied = { status: 403, errors: [expect.objectContaining({ message: 'Unauthorized!' })] };
  expect(JSON.parse(await run(project, process.execPath, 'server.js'))).toEqual([
    { status: 200, data: { secret: 1 } },
    denied,
    { status: 200, data: { post: { title: 'Mine' } } },
    denied,
  ]);
}, 900_000);
