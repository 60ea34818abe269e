import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { scratch } from '../__tests__/scratch';
import { BIG } from '../__tests__/startLibrary';
import { STAGES, failure, useGateway } from './__tests__/useGateway';

const start = useGateway();
const HELLO = { query: 'query Q($t: String) { echo(text: $t) }', variables: { t: 'hello' } };
const DENIED = { errors: [{ message: 'No', extensions: { code: 'FORBIDDEN' } }] };
const FAILED = failure(500, 'INTERNAL_SERVER_ERROR');

const withStage = (stage: 'request' | 'response', settings: object) => ({
  supergraph: { ...STAGES.supergraph, [stage]: { ...STAGES.supergraph[stage], ...settings } },
});

test('sends each stage what router.yaml asks for, and carries the context along', async () => {
  const { post, payloads, sdl } = await start({
    replies: {
      RouterRequest: () => ({ context: { entries: { a: 1 } } }),
      SupergraphRequest: () => ({ context: { entries: { b: 2 } } }),
    },
  });
  expect((await post(HELLO, { 'X-Who': 'me' })).body).toEqual({ data: { echo: 'hello' } });

  const common = { version: 1, id: payloads()[0].id };
  const first = { 'apollo::supergraph_schema_id': createHash('sha256').update(sdl).digest('hex') };
  const second = {
    ...first,
    a: 1,
    'apollo::supergraph::operation_name': 'Q',
    'apollo::supergraph::operation_kind': 'query',
  };
  const request = { ...common, control: 'continue', method: 'POST' };
  expect(payloads()).toEqual([
    {
      ...request,
      stage: 'RouterRequest',
      path: '/',
      body: JSON.stringify(HELLO),
      context: { entries: first },
    },
    {
      ...request,
      stage: 'SupergraphRequest',
      body: HELLO,
      headers: expect.objectContaining({ 'x-who': ['me'] }),
      context: { entries: second },
    },
    {
      ...common,
      stage: 'SupergraphResponse',
      statusCode: 200,
      body: { data: { echo: 'hello' } },
      context: { entries: { ...second, b: 2 } },
    },
  ]);
});

test('sends the schema and selected context keys on request, and skips a stage that asks for nothing', async () => {
  const { post, payloads, sdl } = await start({
    coprocessor: {
      router: { request: { body: false } },
      supergraph: {
        request: { sdl: true, context: { selective: ['apollo::supergraph::operation_kind'] } },
      },
    },
  });
  await post(HELLO);
  expect(payloads()).toEqual([
    {
      version: 1,
      stage: 'SupergraphRequest',
      control: 'continue',
      id: expect.any(String),
      sdl,
      context: { entries: { 'apollo::supergraph::operation_kind': 'query' } },
    },
  ]);
});

describe('RouterRequest', () => {
  test('can replace the operation', async () => {
    const body = JSON.stringify({ query: '{ echo(text: "new") }' });
    const { post } = await start({ replies: { RouterRequest: () => ({ body }) } });
    expect((await post(HELLO)).body).toEqual({ data: { echo: 'new' } });
  });

  test('cannot change a GET', async () => {
    const body = JSON.stringify({ query: '{ echo(text: "new") }' });
    const { get, payloads } = await start({
      replies: { RouterRequest: () => ({ body, path: '/?query={__typename}' }) },
    });
    expect((await get({ query: '{echo}' })).body).toEqual({ data: { echo: null } });
    expect(payloads()[0]).toMatchObject({ method: 'GET', body: '', path: '/?query=%7Becho%7D' });
  });

  test.each([
    ['{', 'INVALID_GRAPHQL_REQUEST'],
    ['{"query":"{"}', 'GRAPHQL_PARSE_FAILED'],
    ['{"query":"{ nope }"}', 'GRAPHQL_VALIDATION_FAILED'],
    ['{"query":"{ echo }","operationName":"Other"}', 'GRAPHQL_UNKNOWN_OPERATION_NAME'],
    ['{"query":"{ echo }","operationName":""}', 'GRAPHQL_UNKNOWN_OPERATION_NAME'],
    ['{"query":"query A { echo } query B { echo }"}', 'GRAPHQL_UNKNOWN_OPERATION_NAME'],
  ])('is the only stage to see %s', async (body, code) => {
    const { post, stages } = await start();
    expect(await post(body)).toMatchObject(failure(400, code));
    expect(stages()).toEqual(['RouterRequest']);
  });

  test.each([
    [JSON.stringify(DENIED), DENIED],
    ['Go away', { errors: [{ message: 'Go away' }] }],
  ])('breaks with the string %s', async (body, expected) => {
    const { post, stages } = await start({
      replies: { RouterRequest: () => ({ control: { break: 401 }, body }) },
    });
    expect(await post(HELLO)).toMatchObject({ status: 401, body: expected });
    expect(stages()).toEqual(['RouterRequest']);
  });

  test('fails on a body that is not a string', async () => {
    const { post } = await start({ replies: { RouterRequest: () => ({ body: HELLO }) } });
    expect(await post(HELLO)).toMatchObject(FAILED);
  });
});

describe('SupergraphRequest', () => {
  test('changes the variables but not the query', async () => {
    const body = { query: '{ __typename }', variables: { t: 'changed' } };
    const { post } = await start({ replies: { SupergraphRequest: () => ({ body }) } });
    expect((await post(HELLO)).body).toEqual({ data: { echo: 'changed' } });
  });

  test('comes before the validation of variables', async () => {
    const { post, stages } = await start();
    expect(await post({ ...HELLO, variables: { t: 1 } })).toMatchObject(
      failure(400, 'BAD_USER_INPUT'),
    );
    expect(stages()).toContain('SupergraphRequest');
  });

  test('breaks past the subgraphs and the response stage', async () => {
    const reply = { control: { break: 403 }, body: DENIED, headers: { 'x-why': ['rule'] } };
    const { post, stages, shelf } = await start({ replies: { SupergraphRequest: () => reply } });
    const { status, body, headers } = await post({ query: 'mutation { touch }' });
    expect([status, body, headers.get('x-why')]).toEqual([403, DENIED, 'rule']);
    expect(stages()).toEqual(['RouterRequest', 'SupergraphRequest']);
    expect(shelf.received).toEqual([]);
  });

  test('is skipped when the selector of its condition is missing, even under `not`', async () => {
    const condition = { not: { eq: [{ request_header: 'x-skip' }, 'yes'] } };
    const { post, stages } = await start({ coprocessor: withStage('request', { condition }) });
    await post(HELLO);
    await post(HELLO, { 'x-skip': 'yes' });
    expect(stages()).not.toContain('SupergraphRequest');
    await post(HELLO, { 'x-skip': 'no' });
    expect(stages()).toContain('SupergraphRequest');
  });
});

describe('SupergraphResponse', () => {
  test.each([
    [{}, 400],
    [{ control: 'continue' }, 200],
    [{ control: { break: 403 } }, 403],
  ])('turns a 400 with the reply %j into %d', async (reply, status) => {
    const { post } = await start({ replies: { SupergraphResponse: () => reply } });
    expect(await post({ ...HELLO, variables: { t: 1 } })).toMatchObject(
      failure(status, 'BAD_USER_INPUT'),
    );
  });

  test.each([
    [{ 'authz::response': 'skip' }, false],
    [{ 'authz::response': 'check' }, true],
    [{}, true],
  ])('with the context %j runs: %s', async (entries, runs) => {
    const condition = { not: { eq: [{ response_context: 'authz::response' }, 'skip'] } };
    const { post } = await start({
      coprocessor: withStage('response', { condition }),
      replies: {
        SupergraphRequest: () => ({ context: { entries } }),
        SupergraphResponse: () => ({ body: DENIED }),
      },
    });
    expect((await post(HELLO)).body).toEqual(runs ? DENIED : { data: { echo: 'hello' } });
  });

  test('needs data or an error, unless response_validation is off', async () => {
    const strict = await start({
      replies: { SupergraphResponse: () => ({ body: { errors: [] } }) },
    });
    expect(await strict.post(HELLO)).toMatchObject(FAILED);
    const lax = await start({
      coprocessor: { response_validation: false },
      replies: { SupergraphResponse: () => ({ body: { errors: 'wrong' } }) },
    });
    expect((await lax.post(HELLO)).body).toEqual({ data: { echo: 'hello' } });
  });
});

describe.each(['RouterRequest', 'SupergraphRequest', 'SupergraphResponse'])('at %s', (stage) => {
  test.each<[string, (payload: any, received: any) => unknown]>([
    ['HTTP 503', (_payload, { response }) => void (response.statusCode = 503)],
    ['a reply that is not JSON', () => 'ok'],
    ['another version', () => ({ version: 2 })],
    ['another stage', () => ({ stage: 'ExecutionRequest' })],
    ['a dropped connection', (_payload, { request }) => void request.socket.destroy()],
  ])('%s fails the request', async (_name, reply) => {
    const { post, shelf } = await start({ replies: { [stage]: reply } });
    const { status, body } = await post(HELLO);
    expect({ status, body }).toMatchObject(FAILED);
    expect(body).not.toHaveProperty('data');
    expect(shelf.received).toHaveLength(stage === 'SupergraphResponse' ? 1 : 0);
  });
});

test('a request stage fails without `control`', async () => {
  const { post } = await start({ replies: { SupergraphRequest: () => ({ control: undefined }) } });
  expect(await post(HELLO)).toMatchObject(FAILED);
});

test('a coprocessor that never answers fails the request', async () => {
  const { post } = await start({
    coprocessor: { timeout: '50ms' },
    replies: { RouterRequest: () => new Promise(() => undefined) },
  });
  expect(await post(HELLO)).toMatchObject(FAILED);
});

test('reaches a coprocessor on a Unix socket', async () => {
  const socket = join(scratch(), 'authz.sock');
  const { post, coprocessor } = await start({
    socket,
    coprocessor: { url: `unix://${socket}?path=/authz` },
  });
  expect((await post(HELLO)).status).toBe(200);
  expect(coprocessor.received.map(({ request }) => request.url)).toEqual(Array(3).fill('/authz'));
});

test('big integers keep their digits on every hop', async () => {
  const echo = (_payload: unknown, { raw }: { raw: string }) => raw;
  const { post, shelf } = await start({
    replies: { RouterRequest: echo, SupergraphRequest: echo, SupergraphResponse: echo },
  });
  const query = 'query($n: Long, $r: Float) { big(n: $n, ratio: $r) }';
  const { text } = await post(`{"query":"${query}","variables":{"n":-${BIG},"r":${BIG}}}`);
  expect(shelf.received[0]?.raw).toContain(`{"n":-${BIG},"r":${BIG}}`);
  expect(text).toBe(`{"data":{"big":${BIG}}}`);
});
