import { setTimeout as sleep } from 'node:timers/promises';
import { context, propagation, SpanStatusCode, trace } from '@opentelemetry/api';
import { InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import express from 'express';
import request from 'supertest';
import { postExecRule, preExecRule, type AuthzConfig } from 'supergraph-authz';
import { ALICE, blog, BOB, breaks } from '../__tests__/blog';
import { hiveCalls } from '../__tests__/hiveCalls';

const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736';
const SPAN = '00f067aa0ba902b7';
const PARENT = `00-${TRACE}-${SPAN}-01`;
const OTHER = `00-${'a'.repeat(32)}-${SPAN}-01`;
const POST = '{ post { title } }';
const DATA = { data: { post: { title: 'T', owner: 'alice' } } };

/** Calls the stages with `sent` as the HTTP call's own headers. */
function start(sent: Record<string, string>, config: Partial<AuthzConfig> = {}, outer?: any) {
  const host = blog(config);
  const app = outer ? express().use(outer, host.app) : host.app;
  const call = async (payload: object) =>
    (await request(app).post('/').set(sent).send(payload)).body;
  const stage = (name: string, entries: object, fields: object) =>
    call({ version: 1, stage: name, method: 'POST', context: { entries }, ...fields });
  const hive = hiveCalls(call);
  return {
    call,
    records: () => host.logs.filter(({ msg }) => /^(denied|refused|failed)$/.test(msg)),
    logs: host.logs,
    async apollo(query: string, headers: object = {}) {
      const { body } = await host.routerRequest({ query });
      const reply = await stage(
        'SupergraphRequest',
        {},
        { headers, body: body ? JSON.parse(body) : { query } },
      );
      if (reply.control !== 'continue') return reply;
      return stage('SupergraphResponse', reply.context.entries, { body: DATA });
    },
    async hive(query: string, headers: object = {}) {
      const reply = await hive.request(query, headers);
      return reply.control === 'continue' ? hive.response(reply.context, DATA) : reply;
    },
  };
}

const crashing = { rules: { Spy: preExecRule()(() => Promise.reject(new Error('down'))) } };

describe.each(['apollo', 'hive'] as const)('with no SDK, behind %s', (router) => {
  it.each([
    ["the router's", { traceparent: PARENT }, {}],
    ["the client's, if the router has none", {}, { traceparent: [PARENT] }],
    ["the router's before the client's", { traceparent: PARENT }, { traceparent: [OTHER] }],
    ['a later version', { traceparent: `01-${TRACE}-${SPAN}-01-more` }, {}],
  ])('each record has the trace id: %s', async (_, sent, headers) => {
    const host = start(sent, crashing);
    for (const query of ['{ secret }', POST, '{ nope }', '{ account }']) {
      await host[router](query, { ...BOB, ...headers });
    }
    expect(host.records()).toMatchObject([
      { traceId: TRACE, msg: 'denied', stage: 'request' },
      { traceId: TRACE, msg: 'denied', stage: 'response' },
      { traceId: TRACE, msg: 'refused' },
      { traceId: TRACE, msg: 'failed' },
    ]);
  });

  it.each([
    `00-${TRACE}-${SPAN}-01-more`,
    `ff-${TRACE}-${SPAN}-01`,
    `00-${'0'.repeat(32)}-${SPAN}-01`,
    `00-${TRACE}-${'0'.repeat(16)}-01`,
    PARENT.toUpperCase(),
    `${PARENT}, ${PARENT}`,
    `"}${PARENT}`,
  ])('%s is ignored', async (traceparent) => {
    const host = start({ traceparent });
    const reply = await host[router]('{ secret }', { traceparent: [traceparent] });
    expect(reply).toEqual(breaks(403, 'FORBIDDEN'));
    expect(host.records()).toEqual([expect.not.objectContaining({ traceId: expect.anything() })]);
    expect(JSON.stringify(host.logs)).not.toMatch(new RegExp(`${TRACE}|${SPAN}`, 'i'));
  });
});

test('calls that overlap keep their own trace ids', async () => {
  const host = start(
    {},
    { rules: { Spy: preExecRule()(({ user }) => sleep(user.sub === 'bob' ? 40 : 0, false)) } },
  );
  await Promise.all([
    host.hive('{ account }', { ...BOB, traceparent: [PARENT] }),
    host.hive('{ account }', ALICE),
  ]);
  const ids = Object.fromEntries(host.records().map(({ subject, traceId }) => [subject, traceId]));
  expect(ids).toStrictEqual({ bob: TRACE, alice: undefined });
});

test.each([
  ['names no stage', {}],
  ['is too large', { padding: 'x'.repeat(100) }],
])('the record of a payload that %s has the trace id', async (_, payload) => {
  const host = start({ traceparent: PARENT }, { limits: { bodyBytes: 50 } });
  await host.call(payload);
  expect(host.records()).toMatchObject([{ traceId: TRACE, stage: 'invalid' }]);
});

describe('with the SDK', () => {
  const exporter = new InMemorySpanExporter();
  const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  beforeAll(() => provider.register());
  afterEach(() => exporter.reset());
  afterAll(() => [trace, context, propagation].forEach((api) => api.disable()));

  const spanOf = (name: string) => exporter.getFinishedSpans().find((span) => span.name === name)!;
  const parentOf = (name: string) => spanOf(name).parentSpanContext?.spanId;
  const idOf = (name: string) => spanOf(name).spanContext().spanId;
  const work = (name: string, result: any) => async () => {
    await sleep(1);
    trace.getTracer('test').startSpan(name).end();
    return result;
  };

  it.each([
    ['apollo', 'authz SupergraphRequest', 'authz SupergraphResponse'],
    ['hive', 'authz graphql.request', 'authz graphql.response'],
  ] as const)(
    "each call of %s is a span under the router's, with users' code inside",
    async (router, first, last) => {
      const host = start(
        { traceparent: PARENT, tracestate: 'a=1' },
        {
          authenticate: work('authenticate', { sub: 'key' }),
          context: work('context', {}),
          forward: { 'x-id': work('forward', 'id') },
          rules: {
            Spy: preExecRule()(work('pre', true)),
            CanSee: postExecRule()(work('post', false)),
          },
        },
      );
      await host[router]('{ account post { title } }');

      expect([first, last].map(parentOf)).toEqual([SPAN, SPAN]);
      expect(['authenticate', 'forward', 'context', 'pre'].map(parentOf)).toEqual(
        Array(4).fill(idOf(first)),
      );
      expect(parentOf('post')).toBe(idOf(last));
      expect(spanOf(last).spanContext().traceId).toBe(TRACE);
      expect(spanOf(last).spanContext().traceState?.get('a')).toBe('1');
      const names = exporter.getFinishedSpans().map(({ name }) => name);
      expect(names.indexOf(last)).toBeGreaterThan(names.indexOf('post'));
      expect(spanOf(last).status.code).toBe(SpanStatusCode.UNSET);
      expect(host.records()).toMatchObject([{ traceId: TRACE, msg: 'denied' }]);
    },
  );

  it('starts a trace where there is none, and marks a failure with its code alone', async () => {
    const host = start({ traceparent: 'malformed' }, crashing);
    await host.hive('{ account }');
    const span = spanOf('authz graphql.request');
    expect(span.parentSpanContext).toBeUndefined();
    expect(span.status).toEqual({ code: SpanStatusCode.ERROR, message: 'INTERNAL_SERVER_ERROR' });
    expect(host.records()).toMatchObject([{ traceId: span.spanContext().traceId }]);
  });

  it('records no span of a trace that is not sampled, and still logs its id', async () => {
    const host = start({ traceparent: `00-${TRACE}-${SPAN}-00` });
    await host.hive('{ secret }');
    expect(exporter.getFinishedSpans()).toEqual([]);
    expect(host.records()).toMatchObject([{ traceId: TRACE }]);
  });

  it("nests under an HTTP server's span of the same trace", async () => {
    const instrument = (incoming: any, _: unknown, next: () => void) =>
      trace
        .getTracer('test')
        .startActiveSpan(
          'http',
          {},
          propagation.extract(context.active(), incoming.headers),
          (span) => {
            // As OpenTelemetry's HTTP instrumentation does.
            context.bind(context.active(), incoming);
            next();
            span.end();
          },
        );
    await start({ traceparent: PARENT }, {}, instrument).hive('{ secret }');
    expect(parentOf('authz graphql.request')).toBe(idOf('http'));
  });
});
