import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { parse } from 'graphql';
import { startGateway, type GatewayOptions } from '.';
import { eventually } from '../__tests__/eventually';
import { scratch } from '../__tests__/scratch';
import { startLibrary } from '../__tests__/startLibrary';
import { composeSupergraph } from '../compose';
import { writeAtomically } from '../files/writeAtomically';
import { useGateway } from './__tests__/useGateway';

const start = useGateway();

test('follows the supergraph file, and tells the coprocessor the new id', async () => {
  const { post, payloads, supergraph, sdl } = await start({ library: await startLibrary() });
  expect((await post({ query: '{ echo }' })).status).toBe(200);

  const next = sdl.replace('echo(', 'renamed(');
  writeAtomically(supergraph, next);
  await eventually(async () => expect((await post({ query: '{ echo }' })).status).toBe(400));
  expect(payloads().at(-1).context.entries['apollo::supergraph_schema_id']).toBe(
    createHash('sha256').update(next).digest('hex'),
  );
});

test('finishes a request in flight when it closes', async () => {
  let closed: Promise<void> | undefined;
  const { post, send, gateway } = await start({
    replies: { SupergraphRequest: () => void (closed = gateway.close()) },
  });
  expect((await send('health', {})).body).toEqual({ status: 'UP' });
  expect((await post({ query: '{ echo }' })).body).toEqual({ data: { echo: null } });
  await closed;
  await expect(send('health', {})).rejects.toThrow('fetch failed');
});

describe('does not start', () => {
  const startWith = (schema: string | Buffer, options: Partial<GatewayOptions> = {}) =>
    startGateway({
      supergraph: join(scratch({ 's.graphql': schema }), 's.graphql'),
      config: { yaml: '' },
      port: 0,
      logLevel: 'silent',
      ...options,
    });

  test('on a file that is not a supergraph', async () => {
    await expect(startWith('type Query { a: Int }')).rejects.toThrow(/Cannot load the supergraph/);
    await expect(startWith(Buffer.from('\ufeffschema', 'utf16le'))).rejects.toThrow(/only UTF-8/);
    await expect(startWith('', { supergraph: 'absent.graphql' })).rejects.toThrow(/no such file/);
  });

  test("on a supergraph that relies on the router's own authorization", async () => {
    const typeDefs = parse(`
      extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@authenticated"])
      type Query { a: Int @authenticated }`);
    const sdl = composeSupergraph([
      { name: 'a', url: 'http://127.0.0.1:1', file: 'a', firstLine: 1, typeDefs },
    ]);
    await expect(startWith(sdl)).rejects.toThrow(/authenticated.*unsupported/s);
  });

  test('on a port that is taken', async () => {
    const { sdl, gateway } = await start();
    const port = Number(new URL(gateway.url).port);
    await expect(startWith(sdl, { port })).rejects.toThrow(/Cannot listen on .*EADDRINUSE/);
  });
});
