import { join } from 'node:path';
import { print } from 'graphql';
import { withAuthzTypeDefs } from '../../subgraph-kit';
import { scratch } from '../__tests__/scratch';
import { serveJson } from '../__tests__/serveJson';
import { composeSupergraph, loadSubgraphs } from '.';
import { loadReachableSubgraphs } from './loadSubgraphs';

const FEDERATION = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9")';
const SDL = `${FEDERATION}\ntype Query {\n  "café"\n  a: Int @authz(rules: [A])\n}\n`;
const BY_FILE = 'subgraphs:\n  a:\n    routing_url: http://a\n    schema: { file: a.graphql }\n';

async function compose(yaml: string | Buffer, sdl: string | Buffer = SDL, env = {}) {
  const folder = scratch({ 'supergraph.yaml': yaml, 'a.graphql': sdl });
  return composeSupergraph(await loadSubgraphs(join(folder, 'supergraph.yaml'), env));
}

const byUrl = (url: string) =>
  `subgraphs: { a: { schema: { subgraph_url: "${url}", introspection_headers: { x-key: "\${env.KEY:-none}" } } } }`;

test.each<[string, (text: string) => string | Buffer]>([
  ['a BOM and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['UTF-16 and no BOM', (text) => Buffer.from(text, 'utf16le')],
])('reads files saved with %s', async (_name, save) => {
  expect(await compose(save(BY_FILE), save(SDL))).toBe(await compose(BY_FILE));
});

test('counts the lines of inline SDL from the top of supergraph.yaml', async () => {
  const inline = (sdl: string) =>
    `subgraphs:\n  a:\n    routing_url: http://a\n    schema:\n      sdl: |\n${sdl.replace(/^/gm, '        ')}`;
  expect(await compose(inline(SDL))).toBe(await compose(BY_FILE));
  await expect(compose(inline(SDL.replace('a: Int', 'a: !')))).rejects.toThrow(
    /supergraph\.yaml:9: Syntax Error/,
  );
});

test('introspects a running subgraph, with headers, and routes to it', async () => {
  const sdl = print(withAuthzTypeDefs(SDL));
  const subgraph = await serveJson(() => ({ data: { _service: { sdl } } }));
  const supergraph = await compose(byUrl(subgraph.url), '', { KEY: '007' });
  expect(supergraph).toContain(`url: "${subgraph.url}"`);
  expect(supergraph).toContain('@authz(rules: ["A"])');
  expect(subgraph.received[0]?.request.headers['x-key']).toBe('007');
});

test('refuses a running subgraph that serves rules without the link', async () => {
  const sdl = `${SDL} directive @authz(rules: [Rule]) on FIELD_DEFINITION enum Rule { A }`;
  const { url } = await serveJson(() => ({ data: { _service: { sdl } } }));
  await expect(compose(byUrl(url))).rejects.toThrow(/:4: .* on Query\.a .*has no @link/);
});

test('says why introspection failed', async () => {
  const subgraph = await serveJson(() => ({ errors: [{ message: 'No such field' }] }));
  await expect(compose(byUrl(subgraph.url))).rejects.toThrow(/"a" at http.*No such field/);
  await subgraph.close();
  await expect(compose(byUrl(subgraph.url))).rejects.toThrow(/Cannot introspect subgraph "a"/);
});

test('can go on without a subgraph that is down, and says where it is listed', async () => {
  const down = await serveJson(() => ({}));
  await down.close();
  const yaml = `${BY_FILE}  b:\n    schema:\n      subgraph_url: ${down.url}\n`;
  const folder = scratch({ 'supergraph.yaml': yaml, 'a.graphql': SDL });
  expect(await loadReachableSubgraphs(join(folder, 'supergraph.yaml'))).toMatchObject({
    subgraphs: [{ name: 'a' }],
    unreachable: [{ name: 'b', line: 7, error: { message: expect.stringContaining(down.url) } }],
  });
});

test.each<[string, string, string | Buffer, RegExp]>([
  ['an empty config', '', SDL, /subgraphs: list the subgraphs by name/],
  ['no subgraphs', 'subgraphs: {}', SDL, /at least one subgraph/],
  ['broken YAML', 'subgraphs: [', SDL, /not valid YAML/],
  ['no routing_url', BY_FILE.replace(/ +routing.*\n/, ''), SDL, /subgraphs\.a: add `routing_url`/],
  ['a graphref', BY_FILE.replace('file', 'graphref'), SDL, /needs Rover/],
  ['a missing file', BY_FILE.replace('a.graphql', 'b.graphql'), SDL, /b\.graphql: no such file/],
  ['an unset variable', BY_FILE.replace('http://a', '${env.URL}'), SDL, /yaml:3: URL is not set/],
  ['federation 1', `federation_version: 1\n${BY_FILE}`, SDL, /needs federation 2/],
  ['a federation 1 schema', BY_FILE, SDL.replace(FEDERATION, ''), /a\.graphql: .*federation 2\.1/s],
  ['a legacy code page', BY_FILE, Buffer.from(SDL, 'latin1'), /a\.graphql is not valid UTF-8/],
])('names the cause for %s', async (_name, yaml, sdl, message) => {
  await expect(compose(yaml, sdl)).rejects.toThrow(message);
});
