import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express, { type Express } from 'express';
import { buildSchema, execute, parse } from 'graphql';
import { createCoprocessor } from '../coprocessor/src/server';
import { CONFIG, ROOT_VALUE, TYPE_DEFS } from './workload';

/* The benchmark's own servers. Each runs as a process of its own: node servers.js NAME */
const APPS: Record<string, () => Express> = {
  /** Parses each payload and enforces nothing. */
  baseline: () =>
    express()
      .disable('x-powered-by')
      .disable('etag')
      .post('/', express.json({ limit: '32mb' }), (request, response) => {
        const { version, stage, id, control } = request.body as Record<string, unknown>;
        response.json({ version, stage, id, control });
      }),

  mounted: () => createCoprocessor({ ...CONFIG, supergraphSdl: TYPE_DEFS, logLevel: 'silent' }),

  subgraph() {
    const schema = buildSchema(TYPE_DEFS);
    return express().post('/', express.json(), (request, response) => {
      const document = parse((request.body as { query: string }).query);
      response.json(execute({ schema, document, rootValue: ROOT_VALUE }));
    });
  },
};

const server = APPS[process.argv[2]!]!().listen(0, '127.0.0.1');
void once(server, 'listening').then(() => {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log(JSON.stringify({ url, msg: 'listening' }));
});
