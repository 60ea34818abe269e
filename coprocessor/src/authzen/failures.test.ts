import { once } from 'node:events';
import { UnauthorizedError } from 'supergraph-authz';
import { createAuthzen } from 'supergraph-authz/authzen';
import { serveJson, type Received } from '../../../supergraph/__tests__/serveJson';
import { FAILED, fakeEngine, guarded } from './__tests__/fakeEngine';

const TYPES = `
  type Query {
    plain: [Plain!]!
    negated: [Negated!]!
    call(id: ID!): Plain @authz(compositeRules: [{ not: [{ CanCall: "call" }] }])
  }
  type Plain @key(fields: "id") @authz(rules: [{ Can: "read" }]) { id: ID! }
  type Negated @key(fields: "id") @authz(compositeRules: [{ not: [{ Can: "read" }] }]) { id: ID! }`;
const two = [{ id: 1 }, { id: 2 }];
const root = { plain: two, negated: two, call: two[0] };
const QUERIES = [
  '{ plain { id } }',
  '{ negated { id } }',
  '{ a: call(id: 1) { id } b: call(id: 2) { id } }',
];
const [yes, no] = [{ decision: true }, { decision: false }];

async function expectFailures(options: object, cause: RegExp) {
  const { ask, failures } = guarded(TYPES, options);
  for (const query of QUERIES) expect(await ask(query, root)).toEqual(FAILED);
  expect(failures).toEqual(QUERIES.map(() => expect.stringMatching(cause)));
  return failures;
}

it('follows a sound answer, whatever else it holds', async () => {
  const evaluations = [
    { ...yes, context: null, more: 1 },
    { ...no, context: { reason: 'No' } },
  ];
  const { url } = await serveJson(() => ({ decision: false, evaluations }));
  const { ask } = guarded(TYPES, { url });
  expect(await ask(QUERIES[0], root)).toEqual({ data: { plain: [{ id: '1' }] } });
  expect(await ask(QUERIES[1], root)).toEqual({ data: { negated: [{ id: '2' }] } });
});

it.each<[string, unknown, RegExp]>([
  ['no JSON', '<html>', /not JSON/],
  ['nothing', '', /not JSON/],
  ['null', null, /no list/],
  ['a lone decision', yes, /no list/],
  ['a bare list', [yes, yes], /no list/],
  ['too few decisions', { evaluations: [yes] }, /1 decisions for 2/],
  ['too many decisions', { evaluations: [yes, no, yes] }, /3 decisions for 2/],
  ['a string', { evaluations: [yes, { decision: 'true' }] }, /decision 1 is not true or false/],
  ['no decision', { evaluations: [yes, {}] }, /decision 1 is not true or false/],
  ['a null item', { evaluations: [null, no] }, /decision 0 is not true or false/],
  ['a bad context', { evaluations: [yes, { ...no, context: 'error' }] }, /not an object/],
  [
    'a failed denial',
    { evaluations: [no, { ...no, context: { error: { status: 500 } } }] },
    /error.*500/,
  ],
  [
    'a failed permit',
    { evaluations: [yes, { ...yes, context: { error: 'stale' } }] },
    /error.*stale/,
  ],
])('fails on an answer with %s', async (_, answer, cause) => {
  await expectFailures({ url: (await serveJson(() => answer)).url }, cause);
});

it.each([201, 400, 401, 403, 500])('fails on status %i', async (status) => {
  const { url } = await serveJson(({ response }) => {
    response.statusCode = status;
    return { evaluations: [yes, no] };
  });
  await expectFailures({ url }, new RegExp(`status ${status}`));
});

it.each([302, 307])('does not follow a %i', async (status) => {
  const other = await fakeEngine();
  const { url } = await serveJson(({ response }) =>
    response.writeHead(status, { location: other.url }).end(),
  );
  await expectFailures({ url }, /no redirect is followed/);
  expect(other.received).toEqual([]);
});

it('fails when the engine is down, or hangs up', async () => {
  const engine = await serveJson(
    ({ request, response }) => (request.socket.destroy(), response.end()),
  );
  await expectFailures({ url: engine.url }, /did not decide: fetch failed/);
  await engine.close();
  await expectFailures({ url: engine.url }, /ECONNREFUSED/);
});

it.each<[string, (call: Received) => unknown]>([
  ['is silent', () => {}],
  ['stops halfway', ({ response }) => response.write('{"evaluations":[')],
])('fails and hangs up when the engine %s', async (_, begin) => {
  const closed: unknown[] = [];
  const { url } = await serveJson((call) => {
    begin(call);
    closed.push(once(call.response, 'close'));
    return new Promise(() => {});
  });
  await expectFailures({ url, timeoutMs: 200 }, /no whole answer in 200 ms/);
  await Promise.all(closed);
});

it('takes an answer up to maxAnswerBytes', async () => {
  const answer = JSON.stringify({ evaluations: [yes, no] });
  const { url } = await serveJson(() => answer);
  await expectFailures({ url, maxAnswerBytes: answer.length - 1 }, /larger than maxAnswerBytes/);
  const { ask } = guarded(TYPES, { url, maxAnswerBytes: answer.length });
  expect(await ask(QUERIES[0], root)).toEqual({ data: { plain: [{ id: '1' }] } });
});

it('fails if one call of several does, and makes no more', async () => {
  const engine = await serveJson(({ body }) => ({
    evaluations: body.evaluations[0].resource.id === '1' ? [] : [yes],
  }));
  const { ask } = guarded(TYPES, { url: engine.url, batchSize: 1, concurrency: 1 });
  expect(await ask(QUERIES[0], { plain: [{ id: 0 }, ...two] })).toEqual(FAILED);
  expect(engine.received).toHaveLength(2);
});

describe('headers', () => {
  it('are sent, and a function gives them for each round', async () => {
    const engine = await fakeEngine();
    let token = 0;
    const headers = async () => ({ authorization: `Bearer ${++token}` });
    const rotating = guarded(TYPES, { url: `${engine.url}/pdp/`, headers });
    const fixed = guarded(TYPES, {
      url: `${engine.url}/v9/evaluations`,
      headers: { Authorization: 'k' },
    });
    for (const { ask } of [rotating, rotating, fixed]) await ask(QUERIES[0], root);
    expect(
      engine.received.map(({ request }) => [request.url, request.headers.authorization]),
    ).toEqual([
      ['/pdp/access/v1/evaluations', 'Bearer 1'],
      ['/pdp/access/v1/evaluations', 'Bearer 2'],
      ['/v9/evaluations', 'k'],
    ]);
    expect(engine.received[0].request.headers['content-type']).toBe('application/json');
  });

  it.each<[string, () => unknown, RegExp]>([
    ['throws a denial', () => Promise.reject(new UnauthorizedError('No token')), /No token/],
    ['hangs', () => new Promise(() => {}), /no whole answer/],
    [
      'gives a bad value',
      () => ({ authorization: 'secret\nx' }),
      /authorization holds a character/,
    ],
    ['gives a Headers', () => new Headers({ a: 'b' }), /plain object/],
  ])('fail the request if the function %s', async (_, headers, cause) => {
    const engine = await fakeEngine();
    const failures = await expectFailures(
      { url: `${engine.url}?key=secret`, headers, timeoutMs: 100 },
      cause,
    );
    expect(failures.join()).not.toContain('secret');
    expect(engine.received).toEqual([]);
  });
});

const url = 'http://127.0.0.1:3592';
it.each<[object, RegExp]>([
  [{ url: undefined }, /url: Expected an http or https URL/],
  [{ url: 'localhost:3592' }, /url: Expected an http or https URL/],
  [{ url: 'http://me:secret@127.0.0.1' }, /url: Put credentials in headers/],
  [{ url, batchSize: 0 }, /batchSize/],
  [{ url, timeout: 1 }, /"timeout"/],
  [{ url, headers: { authorization: undefined } }, /authorization has no text/],
  [{ url, resources: { Post: { selection: '{ id }' } } }, /resources.Post.*"selection"/],
])('refuses the options %j', (options, cause) => {
  expect(() => createAuthzen(options as any)).toThrow(cause);
});
