import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../../../supergraph/__tests__/eventually';
import { scratch } from '../../../supergraph/__tests__/scratch';
import { ALICE, blog, breaks, passes, SDL } from '../__tests__/blog';
import { sha256 } from '../__tests__/fakeRouter';
import { hiveCalls } from '../__tests__/hiveCalls';

const INVALID = SDL.replace('open: Int', 'open: Int @authz(rules: [Nope])');
const OPEN = { query: '{ open }' };
const FAILED = breaks(503, 'AUTHZ_SCHEMA_UNKNOWN', 'policy failed to load');
const running = (sdl: string) => ({ entries: { 'apollo::supergraph_schema_id': sha256(sdl) } });

function fromFile() {
  const supergraph = join(scratch({ 'supergraph.graphql': SDL }), 'supergraph.graphql');
  const host = blog({ supergraphSdl: undefined, supergraph });
  /** Changes the file, and has it read at once by naming a schema that nobody has. */
  const publish = async (sdl: string | undefined) => {
    if (sdl === undefined) rmSync(supergraph);
    else writeFileSync(supergraph, sdl);
    await host.supergraphRequest(OPEN, {}, running('another'));
  };
  return { ...host, supergraph, publish, hive: hiveCalls(host.call) };
}

describe('behind Apollo Router', () => {
  it('says that the policy failed to load, and where to look', async () => {
    const { supergraph, supergraphRequest, logs } = fromFile();
    writeFileSync(supergraph, INVALID);
    for (const routersCopy of [INVALID, INVALID.replaceAll('\n', '\r\n')]) {
      const reply = await supergraphRequest(OPEN, {}, running(routersCopy));
      expect(reply).toEqual(FAILED);
      const { message } = reply.body.errors[0];
      expect(message).not.toMatch(/skew|Nope/);
      const named = /"(.*)"/.exec(message)![1];
      expect(logs.find(({ msg }) => msg.startsWith(named)).reason).toContain('"Nope"');
    }
  });

  it('serves a router on the old file, and still calls a third file skew', async () => {
    const { publish, supergraphRequest } = fromFile();
    await publish(INVALID);
    expect(await supergraphRequest(OPEN, {}, running(SDL))).toEqual(passes());
    expect(await supergraphRequest(OPEN, {}, running(`${SDL} #`))).toEqual(
      breaks(503, 'AUTHZ_SCHEMA_UNKNOWN', 'Schema skew'),
    );
  });
});

describe('behind Hive Router', () => {
  it.each([
    ['an unknown rule', INVALID],
    [
      'another name for its query type',
      `schema { query: Root } ${INVALID.replace('type Query', 'type Root')}`,
    ],
    ['an undefined type, which Hive Router loads', SDL.replace('open: Int', 'open: Later')],
    ['a field defined twice', SDL.replace('open: Int', 'open: Int, open: Int')],
  ])('refuses while the newest file has %s, and serves once it is fixed', async (_, sdl) => {
    const { publish, supergraph, hive } = fromFile();
    await publish(sdl);
    expect(await hive.request('{ open }')).toEqual(FAILED);
    writeFileSync(supergraph, SDL);
    await eventually(async () => expect((await hive.request('{ open }')).control).toBe('continue'));
  });

  it.each([
    ['cut off in a definition', SDL.slice(0, -20)],
    ['cut off before Query', SDL.slice(0, SDL.indexOf('type Query'))],
    ['empty', ''],
    ['removed', undefined],
  ])('is as it was before when the file is %s', async (_, sdl) => {
    const { publish, hive } = fromFile();
    await publish(sdl);
    expect((await hive.request('{ open }')).control).toBe('continue');
    expect(await hive.request('{ secret }')).toEqual(breaks(403, 'FORBIDDEN'));
    // The router keeps the last file that it could load.
    await publish(INVALID);
    await publish(sdl);
    expect(await hive.request('{ open }')).toEqual(FAILED);
  });

  it('finishes a request that was admitted before', async () => {
    const { publish, hive } = fromFile();
    const { context } = await hive.request('{ post { title } }', ALICE);
    await publish(INVALID);
    const { body } = await hive.response(context, {
      data: { post: { title: 'T', owner: 'alice' } },
    });
    expect(JSON.parse(body)).toEqual({ data: { post: { title: 'T' } } });
  });
});
