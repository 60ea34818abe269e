import { initGraphQLTada } from 'gql.tada';
import { execute } from 'graphql';
import { authzExtensions } from '../../../../../subgraph-kit';
import {
  allow,
  and,
  createRules,
  defineConfig,
  hasClaim,
  hasScope,
  not,
  or,
  ruleFactory,
  wrapExecuteFn,
  type AuthSchema,
  type AuthzConfig,
  type JwtConfig,
  type RuleAttachment,
} from '../../../index';
import { createCoprocessor } from '../../../server';
import { createTestGraph } from '../../../testing';

interface Context {
  user?: { sub: string };
  db: { isBanned(id: string): Promise<boolean> };
}
declare const db: Context['db'];
const { preExecRule, postExecRule } = createRules<Context>();

// The context is typed, and the result is a boolean.
const IsBanned = preExecRule()(async ({ user, db }) => !user || db.isBanned(user.sub));
// @ts-expect-error -- no such property
preExecRule()(({ usr }) => usr === undefined);
// @ts-expect-error -- an error is no boolean
preExecRule()(async () => new Error('no'));
// @ts-expect-error -- nor is a service's answer
preExecRule()(() => ({ allowed: false }));
// @ts-expect-error -- nor a query's rows
postExecRule()(async () => []);
// @ts-expect-error -- nor undefined
preExecRule()(({ user }) => user && user.sub === 'a');

// The config's context has to fit, through composites and factories too.
const Made = ruleFactory((id: string) => preExecRule()(({ db }) => db.isBanned(id)));
const Nested = and(allow, or([not(IsBanned)], allow));
defineConfig({ rules: { IsBanned, Nested, Made, allow }, context: () => ({ db }) });
defineConfig({
  rules: { IsBanned },
  context: async ({ claims }) => ({ db, user: claims && { sub: claims.sub } }),
});
// @ts-expect-error -- the default context has no db
defineConfig({ rules: { IsBanned, allow } });
// @ts-expect-error -- nor has this one
defineConfig({ rules: { IsBanned }, context: ({ claims }) => ({ user: claims }) });
// @ts-expect-error -- in a composite
defineConfig({ rules: { Nested }, context: () => ({}) });
// @ts-expect-error -- from a factory
defineConfig({ rules: { Made }, context: () => ({}) });
const Optional = createRules<{ user?: { sub: string } }>().preExecRule()(({ user }) => !user);
const Required = createRules<{ user: { sub: string } }>().preExecRule()(({ user }) => !user.sub);
defineConfig({ rules: { Optional } });
// @ts-expect-error -- an anonymous caller has no user
defineConfig({ rules: { Required } });
defineConfig({ rules: { IsBanned, Required }, context: () => ({ db, user: { sub: 'a' } }) });
// @ts-expect-error -- it fits only one of the two
defineConfig({ rules: { IsBanned, Required }, context: () => ({ db }) });

// A fragment of gql.tada types the data.
type Field<Name, Type> = { name: Name; type: { kind: 'SCALAR'; name: Type; ofType: null } };
const graphql = initGraphQLTada<{
  introspection: {
    name: never;
    query: 'Post';
    mutation: never;
    subscription: never;
    types: {
      Post: {
        kind: 'OBJECT';
        name: 'Post';
        fields: { orgId: Field<'orgId', 'String'>; hidden: Field<'hidden', 'Boolean'> };
      };
    };
  };
}>();
const selectionSet = graphql(`
  fragment InOrg on Post {
    orgId
  }
`);
postExecRule({ selectionSet })(({ user }, _, post) => post.orgId === user?.sub);
postExecRule({ selectionSet })((_, __, title: string, post) => post.orgId === title);
// @ts-expect-error -- not selected
postExecRule({ selectionSet })((_, __, post) => !post.hidden);
// @ts-expect-error -- not selected, on a field
postExecRule({ selectionSet })((_, __, ___, post) => !post.hidden);
// @ts-expect-error -- it may be null
postExecRule({ selectionSet })((_, __, post) => post.orgId.length > 0);

// Names and parameters.
const HasScope = ruleFactory((scope: string) => hasScope(scope));
const InRealm = ruleFactory((path: string[], { coordinate }) => hasClaim(path, coordinate));
const rules = { allow, HasScope, InRealm };
declare const scope: string;
defineConfig({
  rules,
  authSchema: {
    Post: {
      __authz: { rules: ['allow', { HasScope: scope }, { InRealm: ['a'] }] },
      title: { raw: { __authz: { deepCompositeRules: [{ not: { id: { HasScope: 'a' } } }] } } },
    },
  },
});
// @ts-expect-error -- misspelt
defineConfig({ rules, authSchema: { Post: { __authz: { rules: ['alow'] } } } });
// @ts-expect-error -- misspelt, beside a parameter that is any string
defineConfig({ rules, authSchema: { P: { __authz: { rules: ['alow', { HasScope: scope }] } } } });
// @ts-expect-error -- misspelt, in a composite
defineConfig({ rules, authSchema: { P: { a: { __authz: { compositeRules: [{ or: ['x'] }] } } } } });
// @ts-expect-error -- a misspelt factory
defineConfig({ rules, authSchema: { Post: { __authz: { rules: [{ HasScop: 'a' }] } } } });
// @ts-expect-error -- the wrong parameter
defineConfig({ rules, authSchema: { Post: { __authz: { rules: [{ HasScope: 1 }] } } } });
// @ts-expect-error -- not a factory
defineConfig({ rules, authSchema: { Post: { __authz: { rules: [{ allow: 1 }] } } } });
// @ts-expect-error -- a factory is no operand
or(HasScope, allow);

export const attached: RuleAttachment<typeof rules> = { rules: ['allow', { HasScope: 'a' }] };
// @ts-expect-error -- misspelt
export const misspelt: RuleAttachment<typeof rules> = { rules: ['alow'] };
const authSchema: AuthSchema = { Post: { __authz: { rules: [{ HasScope: 'a' }] } } };
wrapExecuteFn(execute, { rules, authSchema, strict: true });

authzExtensions({ rules: ['allow', { HasScope: 'a' }] });
authzExtensions<keyof typeof rules>({ compositeRules: [{ or: ['allow', { HasScope: 'a' }] }] });
// @ts-expect-error -- a misspelt factory
authzExtensions<keyof typeof rules>({ rules: [{ HasScop: 'a' }] });

// A list of issuers.
const several = defineConfig({ rules, jwt: [{ algorithms: ['RS256'] }] });
export const issuers: AuthzConfig<typeof rules, readonly JwtConfig[]> = several;
// @ts-expect-error -- a list has no secret
export const secret = several.jwt?.secret;
createCoprocessor(several);
createTestGraph({ ...several, dryRun: true });
