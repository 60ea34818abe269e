import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { composeServices } from '@apollo/composition';
import { ApolloGateway } from '@apollo/gateway';
import { ApolloServer, HeaderMap } from '@apollo/server';
import {
  buildSchema,
  defaultFieldResolver,
  execute,
  graphql,
  isObjectType,
  parse,
  type GraphQLSchema,
} from 'graphql';
import { createYoga } from 'graphql-yoga';
import { sign } from 'jsonwebtoken';
import { wrapExecuteFn } from 'supergraph-authz';
import { createCoprocessor } from 'supergraph-authz/coprocessor';
import { authZApolloPlugin, authZEnvelopPlugin } from 'supergraph-authz/plugins';
import { buildAuthzSubgraphSchema, withAuthzTypeDefs } from 'supergraph-authz/subgraph-kit';
import { scratch } from '../../../../supergraph/__tests__/scratch';
import { serveJson } from '../../../../supergraph/__tests__/serveJson';
import { startGateway } from '../../../../supergraph/gateway';
import { fakeRouter, overHttp, toJson } from '../fakeRouter';
import { AUTHZ_DEFINITION, supergraphOf } from '../supergraphOf';
import type { Graph, Host, HostFactory } from './Host';

const SECRET = 'conformance-secret';

export const HOSTS: Record<string, HostFactory> = {
  async 'two coprocessors that take stages in turn'(graph) {
    const supergraphSdl = supergraphOf(graph.typeDefs);
    const apps = graph.config ? [0, 1].map(() => coprocessorFor(graph, supergraphSdl)) : [];
    let turn = 0;
    const call = async (payload: any) =>
      apps.length > 0
        ? overHttp(apps[turn++ % 2])(payload)
        : { version: 1, stage: payload.stage, control: payload.control };
    const route = fakeRouter(call, plainSchema(graph), { supergraphSdl });
    return {
      async send(request, user) {
        const { status, body } = await route({ ...request, headers: headersFor(user) });
        return { status, body };
      },
      close: () => apps.forEach((app) => app.close()),
    };
  },

  async 'the local gateway and a coprocessor'(graph) {
    const supergraphSdl = await federate(graph);
    const server = createServer(graph.config && coprocessorFor(graph, supergraphSdl));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const stages = `
coprocessor:
  url: http://127.0.0.1:${(server.address() as any).port}
  timeout: 20s
  router: { request: { body: true, path: true, context: all } }
  supergraph:
    request: { body: true, headers: true, method: true, context: all }
    response:
      body: true
      context: all
      status_code: true
      condition: { not: { eq: [{ response_context: 'authz::response' }, skip] } }`;
    const yaml = `
supergraph: { introspection: true }
include_subgraph_errors: { all: true }${graph.config ? stages : ''}`;
    const supergraph = join(scratch({ 'supergraph.graphql': supergraphSdl }), 'supergraph.graphql');
    const gateway = await startGateway({
      supergraph,
      config: { yaml },
      port: 0,
      logLevel: 'silent',
    });
    return {
      send: (request, user) => read(fetch(gateway.url, post(request, headersFor(user)))),
      async close() {
        await gateway.close();
        server.close().closeAllConnections();
      },
    };
  },

  async wrapExecuteFn(graph) {
    const schema = plainSchema(graph);
    const run = graph.config ? wrapExecuteFn(execute, { ...pluginConfig(graph), schema }) : execute;
    return {
      async send({ query, variables: variableValues, operationName }, user) {
        const args = { schema, variableValues, operationName, contextValue: { user } };
        return { body: toJson(await run({ ...args, document: parse(query) })) };
      },
      close() {},
    };
  },

  'Apollo Server': (graph) => apolloHost(graph, { schema: plainSchema(graph) }),

  async 'Apollo Server with @apollo/gateway'(graph) {
    const gateway = new ApolloGateway({ supergraphSdl: await federate(graph) });
    return apolloHost(graph, { gateway });
  },

  async 'Envelop, in Yoga'(graph) {
    const yoga = createYoga({
      schema: plainSchema(graph),
      plugins: graph.config ? [authZEnvelopPlugin(pluginConfig(graph))] : [],
      context: ({ request }) => JSON.parse(request.headers.get('x-context')!),
      maskedErrors: false,
      logging: false,
    });
    return {
      send: (request, user) =>
        read(yoga.fetch('/graphql', post(request, { 'x-context': JSON.stringify({ user }) }))),
      close: async () => yoga.dispose(),
    };
  },
};

async function apolloHost(graph: Graph, source: any): Promise<Host> {
  const server = new ApolloServer({
    ...source,
    plugins: graph.config ? [authZApolloPlugin(pluginConfig(graph))] : [],
    includeStacktraceInErrorResponses: false,
    logger: { debug() {}, info() {}, warn() {}, error() {} },
  });
  await server.start().catch(async (error) => {
    await source.gateway?.stop().catch(() => {});
    throw error;
  });
  return {
    async send(body, user) {
      const headers = new HeaderMap([['content-type', 'application/json']]);
      const response = await server.executeHTTPGraphQLRequest({
        httpGraphQLRequest: { method: 'POST', headers, search: '', body: toJson(body) },
        context: async () => ({ user }),
      });
      return { status: response.status ?? 200, body: JSON.parse((response.body as any).string) };
    },
    close: () => server.stop(),
  };
}

function coprocessorFor({ config, logs }: Graph, supergraphSdl: string) {
  return createCoprocessor({
    ...config!,
    supergraphSdl,
    jwt: { secret: SECRET, algorithms: ['HS256'] },
    logDestination: { write: (line) => logs.push(JSON.parse(line)) },
  });
}

function pluginConfig({ config, logs }: Graph) {
  const log = ({ err, ...record }: any, msg: string) =>
    logs.push({ ...record, ...(err && { err: { message: err.message } }), msg });
  return { ...config!, logger: { info: log, error: log } };
}

function plainSchema(graph: Graph) {
  return addResolvers(buildSchema(AUTHZ_DEFINITION + graph.typeDefs), graph);
}

/** Serves the graph as one real subgraph, and composes it. */
async function federate(graph: Graph): Promise<string> {
  const link = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: [])';
  const typeDefs = withAuthzTypeDefs(link + graph.typeDefs);
  const schema = addResolvers(buildAuthzSubgraphSchema(typeDefs), graph);
  const { url } = await serveJson(({ body }) =>
    graphql({ schema, source: body.query, variableValues: body.variables }),
  );
  const { errors, supergraphSdl } = composeServices([{ name: 'only', url, typeDefs }]);
  if (errors) throw errors[0];
  return supergraphSdl;
}

function addResolvers(schema: GraphQLSchema, { root, fetched }: Graph) {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || type.name.startsWith('_')) continue;
    const isRoot = type === schema.getQueryType() || type === schema.getMutationType();
    for (const field of Object.values(type.getFields())) {
      field.resolve = (source, ...rest) => {
        fetched.push(`${type.name}.${field.name}`);
        return defaultFieldResolver(isRoot ? root : source, ...rest);
      };
    }
  }
  return schema;
}

function headersFor(user?: object): Record<string, string> {
  return user ? { authorization: `Bearer ${sign(user, SECRET, { noTimestamp: true })}` } : {};
}

function post(body: object, headers: Record<string, string>) {
  const json = { 'content-type': 'application/json', accept: 'application/json' };
  return { method: 'POST', headers: { ...json, ...headers }, body: JSON.stringify(body) };
}

async function read(pending: any) {
  const response = await pending;
  return { status: response.status, body: JSON.parse(await response.text()) };
}
