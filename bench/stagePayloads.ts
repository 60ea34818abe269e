import { buildSchema, graphqlSync } from 'graphql';
import type { Reply } from '../coprocessor/src/hosts/apollo/protocol';
import { sha256 } from '../coprocessor/src/support/sha256';
import { ROOT_VALUE, TYPE_DEFS } from './workload';

export interface Recorded {
  /** The three payloads, as the router would send them. */
  readonly payloads: string[];
  readonly replies: string[];
  /** What the client gets, as JSON. */
  readonly response: string;
}

const schema = buildSchema(TYPE_DEFS);
const SCHEMA_ID = sha256(TYPE_DEFS);

export function unguardedAnswer(source: string): string {
  return JSON.stringify(graphqlSync({ schema, source, rootValue: ROOT_VALUE }));
}

/** Takes one operation through the stages, the last one even where the router would skip it. */
export async function recordStages(
  call: (payload: string) => Promise<string> | string,
  query: string,
  authorization: string,
): Promise<Recorded> {
  const payloads: string[] = [];
  const replies: string[] = [];
  const entries = {
    'apollo::supergraph_schema_id': SCHEMA_ID,
    'apollo::telemetry::client_name': 'web',
  };
  const stage = async (name: string, fields: object): Promise<Reply> => {
    const id = '8dee7fe947273640a5c2c7e1da90208c';
    payloads.push(JSON.stringify({ version: 1, stage: name, id, ...fields, context: { entries } }));
    replies.push(await call(payloads.at(-1)!));
    const reply = JSON.parse(replies.at(-1)!) as Reply;
    Object.assign(entries, reply.context?.entries);
    return reply;
  };

  const request = { control: 'continue', method: 'POST' };
  const sent = JSON.stringify({ query });
  const first = await stage('RouterRequest', { ...request, path: '/', body: sent });
  const body = JSON.parse((first.body as string | undefined) ?? sent) as { query: string };
  const headers = {
    authorization: [authorization],
    accept: ['application/json'],
    'content-type': ['application/json'],
    'user-agent': ['Mozilla/5.0 (X11; Linux x86_64)'],
  };
  const second = await stage('SupergraphRequest', { ...request, headers, body });
  if (second.control !== 'continue')
    return { payloads, replies, response: JSON.stringify(second.body) };

  const result: unknown = JSON.parse(unguardedAnswer(body.query));
  const third = await stage('SupergraphResponse', { statusCode: 200, body: result });
  return { payloads, replies, response: JSON.stringify(third.body ?? result) };
}
