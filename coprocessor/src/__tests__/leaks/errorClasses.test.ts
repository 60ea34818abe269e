import { buildSchema, execute, GraphQLError, parse } from 'graphql';
import {
  postExecRule,
  PostExecutionRule,
  PreExecutionRule,
  UnauthorizedError,
  wrapExecuteFn,
} from 'supergraph-authz';
import { fakeHive } from '../fakeHive';
import { fakeRouter, inMemory, toJson } from '../fakeRouter';
import { supergraphOf } from '../supergraphOf';

class NeedsPlan extends UnauthorizedError {
  plan = 'pro';
}

function demandPlan({ user }: any) {
  if (!user) throw new NeedsPlan('Upgrade');
}

class Throws extends PreExecutionRule {
  execute = demandPlan;
}
class ThrowsLater extends PostExecutionRule {
  execute = demandPlan;
}
class Declares extends PreExecutionRule {
  error = new NeedsPlan('Upgrade');
  execute = ({ user }: any) => Boolean(user);
}

const supergraphSdl = supergraphOf(`type Query {
  thrown: Int @authz(rules: [Throws])
  declared: Int @authz(rules: [Declares])
  later: Int @authz(rules: [ThrowsLater])
  either: Int @authz(compositeRules: [{ or: [Throws, Never] }])
}`);
const schema = buildSchema(supergraphSdl);
const rootValue = { thrown: 1, declared: 1, later: 1, either: 1 };

describe.each(['reject', 'mask'] as const)('in %s mode, processError', (onDeny) => {
  const config = {
    onDeny,
    rules: { Throws, ThrowsLater, Declares, Never: postExecRule()(() => false) },
    processError: (error: unknown) =>
      error instanceof NeedsPlan &&
      new GraphQLError(`Get ${error.plan}`, { extensions: { code: 'NEEDS_PLAN' } }),
  };
  const authenticate = ({ user }: any) => user && { user };
  const replicas = [0, 1].map(() => inMemory({ ...config, supergraphSdl, authenticate }));
  let turn = 0;
  const call = (payload: unknown) => replicas[turn++ % 2](payload);
  const guarded = wrapExecuteFn(execute, config);
  const hosts = {
    'in-process': async ({ query, headers: contextValue }: any) => ({
      body: toJson(await guarded({ schema, rootValue, contextValue, document: parse(query) })),
    }),
    "across Apollo Router's stages": fakeRouter(call, schema, { supergraphSdl, rootValue }),
    "across Hive Router's stages": fakeHive(call, schema, rootValue),
  };

  describe.each(Object.entries(hosts))('%s', (_, send) => {
    it.each(Object.keys(rootValue))("gets the rule's own error class: %s", async (field) => {
      const query = `{ ${field} }`;
      expect((await send({ query, headers: {} })).body.errors).toMatchObject([
        { message: 'Get pro', extensions: { code: 'NEEDS_PLAN' } },
      ]);
      expect((await send({ query, headers: { user: 'a' } })).body).toEqual({
        data: { [field]: 1 },
      });
    });
  });
});
