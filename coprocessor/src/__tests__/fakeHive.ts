import { execute, parse, type GraphQLSchema } from 'graphql';
import {
  toJson,
  validator,
  type ClientRequest,
  type Exchange,
  type StageCaller,
} from './fakeRouter';

/** Drives Hive Router's three stages around a graphql-js schema. */
export function fakeHive(
  call: StageCaller,
  schema: GraphQLSchema,
  rootValue?: unknown,
): (request: ClientRequest) => Promise<Exchange> {
  return async ({ headers = {}, query, variables = {}, operationName }) => {
    const calls: Exchange['calls'] = [];
    const context = {};
    const stage = async (name: string, fields: object = {}) => {
      const payload = { version: 1, stage: name, id: 'id', ...fields, context: { ...context } };
      const reply = await call(payload);
      calls.push({ payload, reply });
      if (reply.control === 'continue') Object.assign(context, reply.context);
      return reply;
    };
    const respond = async (status: number, body: unknown, executed?: Exchange['executed']) => {
      const sent = JSON.stringify(body);
      const reply = await stage('graphql.response', { body: sent, status_code: status });
      const answer = JSON.parse(reply.body ?? sent);
      return { status: reply.control.break ?? status, body: answer, executed, calls };
    };

    const errors = validator(schema)(query);
    if (errors.length > 0) return respond(400, { errors });
    const body = { query, operationName, variables };
    const listed = Object.entries(headers).map(([name, value]) => [name, [value]]);
    const request = { method: 'POST', headers: Object.fromEntries(listed), body };
    const first = await stage('graphql.request', request);
    if (first.control !== 'continue') return respond(first.control.break, first.body);

    const executed = { ...body, ...first.body };
    const document = parse(executed.query);
    // The real one would run it all the same.
    const [invalid] = validator(schema)(executed.query);
    if (invalid) throw new Error(`Invalid operation: ${invalid.message}\n${executed.query}`);
    const second = await stage('graphql.analysis');
    if (second.control !== 'continue') return respond(second.control.break, second.body);

    const variableValues = toJson(executed.variables);
    const result = await execute({ schema, document, rootValue, variableValues, operationName });
    return respond(200, result, executed);
  };
}
