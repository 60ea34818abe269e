import { createHash } from 'node:crypto';
import { execute, parse, validate, type GraphQLSchema } from 'graphql';
import request from 'supertest';
import type { AuthzConfig } from '../config';
import { Service } from '../server/Service';
import { handleStage } from '../hosts/handleStage';

/** Sends one stage payload and gives the reply. */
export type StageCaller = (payload: any) => Promise<any>;

export interface ClientRequest {
  query: string;
  variables?: any;
  operationName?: string;
  headers?: Record<string, string>;
}

export interface Exchange {
  status: number;
  body: any;
  /** What the router executed, if it got that far. */
  executed?: { query: string; variables: any };
  calls: Array<{ payload: any; reply: any }>;
}

export const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');

/** Calls an Express app or a URL over HTTP. */
export function overHttp(app: any): StageCaller {
  return async (payload) => {
    const response = await request(app).post('/').type('json').send(JSON.stringify(payload));
    if (response.status !== 200) throw new Error(`Status ${response.status}: ${response.text}`);
    return JSON.parse(response.text);
  };
}

/** Calls the stages as JSON text, with no socket. */
export function inMemory(config: AuthzConfig): StageCaller {
  const { env } = new Service({ logLevel: 'silent', ...config });
  return async (payload) => {
    const { status, json } = await handleStage(env, JSON.stringify(payload));
    if (status !== 200) throw new Error(`Status ${status}: ${json}`);
    return JSON.parse(json);
  };
}

/** Drives the three stages around a graphql-js schema, as Apollo Router does for a POST. */
export function fakeRouter(
  call: StageCaller,
  schema: GraphQLSchema,
  { supergraphSdl, rootValue }: { supergraphSdl?: string; rootValue?: unknown } = {},
): (request: ClientRequest) => Promise<Exchange> {
  const schemaId = supergraphSdl && sha256(supergraphSdl);
  return async ({ headers = {}, ...sent }) => {
    const calls: Exchange['calls'] = [];
    const entries: any = { 'apollo::supergraph_schema_id': schemaId };
    const stage = async (name: string, fields: object) => {
      const payload = {
        version: 1,
        stage: name,
        id: 'id',
        context: { entries: { ...entries } },
        ...fields,
      };
      const reply = await call(payload);
      calls.push({ payload, reply });
      if (reply.version !== 1 || reply.stage !== name) throw new Error('Not a reply to this stage');
      Object.assign(entries, reply.context?.entries);
      return reply;
    };

    const raw = JSON.stringify(sent);
    const first = await stage('RouterRequest', {
      control: 'continue',
      method: 'POST',
      path: '/',
      body: raw,
    });
    if (first.control !== 'continue') {
      return { status: first.control.break, body: JSON.parse(first.body), calls };
    }

    const body = JSON.parse(first.body ?? raw);
    let document;
    try {
      document = parse(body.query);
      const errors = validate(schema, document);
      if (errors.length > 0) return { status: 400, body: toJson({ errors }), calls };
    } catch (error) {
      return { status: 400, body: toJson({ errors: [error] }), calls };
    }

    const second = await stage('SupergraphRequest', {
      control: 'continue',
      method: 'POST',
      headers: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value]])),
      body,
    });
    if (second.control !== 'continue')
      return { status: second.control.break, body: second.body, calls };

    // A changed query is ignored at this stage; changed variables are not.
    const { variables, operationName } = second.body ?? body;
    const executed = { query: body.query, variables };
    const result = toJson(
      await execute({ schema, document, rootValue, variableValues: variables, operationName }),
    );
    if (entries['authz::response'] === 'skip')
      return { status: 200, body: result, executed, calls };

    const third = await stage('SupergraphResponse', { statusCode: 200, body: result });
    return { status: third.control?.break ?? 200, body: third.body ?? result, executed, calls };
  };
}

export const toJson = (value: unknown) => JSON.parse(JSON.stringify(value));
