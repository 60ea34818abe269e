import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import express from 'express';
import { graphql, isSchema, parse } from 'graphql';
import type { GraphQLSchema } from 'graphql';
import { preExecRule } from 'supergraph-authz';
import { createCoprocessor } from 'supergraph-authz/coprocessor';
import { startGateway } from '../../supergraph/gateway';
import { compose } from './compose';

const hasRole = (role: string) =>
  preExecRule({ error: `${role} only` })((context: any) => context.role === role);

export const rules = { IsAdmin: hasRole('admin'), IsEditor: hasRole('editor') };

export interface Graph {
  /** The data if the response has no errors, or else its status and errors. */
  ask(query: string, role: string): Promise<unknown>;
  stop(): Promise<void>;
}

export function denied(role: string): unknown {
  return { status: 403, errors: [`FORBIDDEN: ${role} only`] };
}

/** Serves the subgraphs, composes what they serve, and starts a gateway and a coprocessor. */
export async function startGraph(
  ...subgraphs: (GraphQLSchema | RequestListener)[]
): Promise<Graph> {
  const folder = mkdtempSync(join(tmpdir(), 'subgraph-kit-'));
  const stops: (() => unknown)[] = [() => rmSync(folder, { recursive: true })];
  const listen = async (app: RequestListener): Promise<string> => {
    const server = createServer(app).listen(0, '127.0.0.1').unref();
    stops.unshift(() => server.close().closeAllConnections());
    await once(server, 'listening');
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  };

  const apps = subgraphs.map((subgraph) => (isSchema(subgraph) ? serve(subgraph) : subgraph));
  const urls = (await Promise.all(apps.map(listen))).map((origin) => `${origin}/graphql`);
  const served = await Promise.all(urls.map((url) => post(url, '{ _service { sdl } }')));
  const supergraphSdl = compose(
    served.map(({ data }) => parse(data._service.sdl)),
    urls,
  );
  const supergraph = join(folder, 'supergraph.graphql');
  writeFileSync(supergraph, supergraphSdl);

  const coprocessor = await listen(
    createCoprocessor({
      supergraphSdl,
      rules,
      contextHeaders: ['x-role'],
      context: ({ headers }: any) => ({ role: headers['x-role'] }),
      logLevel: 'silent',
    }),
  );
  const yaml = `coprocessor:
    url: ${coprocessor}
    timeout: 20s
    router: { request: { body: true, path: true, context: all } }
    supergraph:
      request: { body: true, headers: true, method: true, context: all }
      response: { body: true, context: all, status_code: true }`;
  const gateway = await startGateway({
    supergraph,
    config: { yaml },
    host: '127.0.0.1',
    port: 0,
    logLevel: 'silent',
  });
  stops.unshift(() => gateway.close());

  return {
    async ask(query, role) {
      const { status, data, errors } = await post(gateway.url, query, { 'x-role': role });
      if (!errors) return data;
      return {
        status,
        data: data ?? undefined,
        errors: errors.map((it: any) => `${it.extensions?.code}: ${it.message}`),
      };
    },
    async stop() {
      for (const stop of stops) await stop();
    },
  };
}

function serve(schema: GraphQLSchema): RequestListener {
  return express().use(express.json(), async ({ body }, response) => {
    response.json(await graphql({ schema, source: body.query, variableValues: body.variables }));
  });
}

async function post(url: string, query: string, headers = {}): Promise<any> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify({ query }),
  });
  return { status: response.status, ...((await response.json()) as object) };
}
