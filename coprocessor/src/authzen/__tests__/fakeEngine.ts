import { buildSchema, execute, parse } from 'graphql';
import { wrapExecuteFn } from 'supergraph-authz';
import { createAuthzen } from 'supergraph-authz/authzen';
import { serveJson } from '../../../../supergraph/__tests__/serveJson';
import { toJson } from '../../__tests__/fakeRouter';
import { AUTHZ_DEFINITION } from '../../__tests__/supergraphOf';

/** A loopback engine. `decide` gets each evaluation with the call's defaults. */
export async function fakeEngine(decide: (evaluation: any) => boolean = () => true) {
  const server = await serveJson(({ body: { evaluations, ...defaults } }) => ({
    evaluations: evaluations.map((each: any) => ({ decision: decide({ ...defaults, ...each }) })),
  }));
  const bodies = () => server.received.map(({ body }) => body);
  return {
    ...server,
    bodies,
    sizes: () => bodies().map(({ evaluations }) => evaluations.length),
    resources: () => bodies().flatMap((body) => body.evaluations.map((each: any) => each.resource)),
  };
}

export const KEY = 'directive @key(fields: String!) repeatable on OBJECT | INTERFACE\n';

/** A strict in-process server with the factories `Can` and `CanCall`. */
export function guarded(typeDefs: string, options: any, more: (engine: any) => any = () => ({})) {
  const engine = createAuthzen(options);
  const { rules, ...config } = more(engine);
  const schema = buildSchema(AUTHZ_DEFINITION + KEY + typeDefs);
  const failures: string[] = [];
  const run = wrapExecuteFn(execute, {
    schema,
    strict: true,
    onDeny: 'filter',
    rules: { Can: engine.postExecFactory(), CanCall: engine.preExecFactory(), ...rules },
    logger: { info() {}, error: ({ err }: any) => failures.push(err.message) },
    ...config,
  });
  const ask = async (
    query: string,
    rootValue: object,
    contextValue: any = { user: { sub: 'ann' } },
  ) => toJson(await run({ schema, document: parse(query), rootValue, contextValue }));
  return { ask, failures };
}

export const FAILED = {
  errors: [
    {
      message: 'Internal server error',
      extensions: expect.objectContaining({ code: 'INTERNAL_SERVER_ERROR' }),
    },
  ],
};
