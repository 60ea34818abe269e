import { join } from 'node:path';
import { scratch } from '../../../../supergraph/__tests__/scratch';
import { serveJson } from '../../../../supergraph/__tests__/serveJson';
import { ALICE, blog } from '../blog';

const [GENERAL, IOS, IOS_ONLY] = ['title', 'extra', 'id'].map((name) => `{ post { ${name} } }`);
const operations = [
  { id: 'same text', body: GENERAL },
  { id: 'post', body: GENERAL },
  { id: 'post', body: IOS, clientName: 'ios' },
  { id: 'own', body: IOS_ONLY, clientName: 'ios' },
];
const json = JSON.stringify({ format: 'apollo-persisted-query-manifest', version: 1, operations });
const manifest = join(scratch({ 'manifest.json': json }), 'manifest.json');
const { routerRequest } = blog({ persistedQueries: { manifest } });

const byId = (sha256Hash: string) => ({
  extensions: { persistedQuery: { version: 1, sha256Hash } },
});
const from = (name?: string) => ({ entries: { 'apollo::telemetry::client_name': name } });

async function outcome(body: object, fields: object) {
  const reply = await routerRequest(body, fields);
  const entries = reply.context?.entries ?? {};
  return {
    lifted: entries['apollo_persisted_queries::safelist::skip_enforcement'] === true,
    field: /post \{ (\w+)/.exec(reply.body ?? '')?.[1],
  };
}

it.each([
  ['GET', byId('same text')],
  ['GET', { query: GENERAL }],
  ['GET', [byId('same text')]],
  ['HEAD', byId('same text')],
])('the body of a %s does not lift the safelist from its URL: %j', async (method, body) => {
  const path = `/?query=${encodeURIComponent('{ secret }')}`;
  expect(await outcome(body, { method, path })).toEqual({ lifted: false, field: undefined });
  expect(await outcome(body, { method: 'POST', path })).toEqual({ lifted: true, field: 'title' });
});

describe('text that is listed for one client', () => {
  it.each([
    ['that client', from('ios'), true],
    ['another', from('web'), false],
    ['one with no name', from(), false],
    ['one that the router does not tell of', { context: undefined }, false],
    [
      'one that a plugin has renamed',
      { entries: { ...from('ios').entries, 'apollo_persisted_queries::client_name': 'web' } },
      false,
    ],
  ])('sent by %s', async (_, fields, lifted) => {
    for (const body of [{ query: IOS_ONLY }, [{ query: GENERAL }, { query: `#\n${IOS_ONLY}` }]]) {
      expect((await outcome(body, fields)).lifted).toBe(lifted);
    }
  });
});

describe('an id', () => {
  it.each([
    ['post', 'ios', { lifted: true, field: 'extra' }],
    ['post', 'web', { lifted: true, field: 'title' }],
    ['post', undefined, { lifted: true, field: 'title' }],
    ['own', 'ios', { lifted: true, field: 'id' }],
    ['own', 'web', { lifted: false, field: undefined }],
  ])('%s, from %s, gives %j', async (id, client, expected) => {
    expect(await outcome(byId(id), from(client))).toEqual(expected);
  });

  it('is left to the router if it depends on a client that is not known', async () => {
    expect(await outcome(byId('post'), { context: undefined })).toEqual({
      lifted: false,
      field: undefined,
    });
  });

  it.each([
    ['ios', GENERAL, 'same text'],
    ['ios', IOS, 'post'],
  ])('in a resent GET from %s still means %s', async (client, query, id) => {
    const router = await serveJson(() => ({ data: {} }));
    const strict = blog({ persistedQueries: { manifest, requireId: true }, routerUrl: router.url });
    await strict.supergraphRequest({ query }, ALICE, { method: 'GET', ...from(client) });
    expect(router.received[0].body).toEqual(byId(id));
  });
});
