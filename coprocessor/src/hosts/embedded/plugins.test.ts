import { envelop, useEngine, useSchema } from '@envelop/core';
import * as GraphQL from 'graphql';
import { createYoga } from 'graphql-yoga';
import { hasClaim, postExecRule, preExecRule, wrapExecuteFn } from 'supergraph-authz';
import {
  authZDirective,
  authZEnvelopPlugin,
  authZGraphQLDirective,
  directiveTypeDefs,
} from 'supergraph-authz/plugins';
import { toJson } from '../../__tests__/fakeRouter';

const { buildSchema, execute, GraphQLInt, GraphQLObjectType, GraphQLSchema, parse } = GraphQL;
const rules = {
  IsAdmin: hasClaim('role', 'admin'),
  IsOwner: postExecRule({ selectionSet: '{ owner }' })(
    (ctx, _, post) => post.owner === ctx.user.sub,
  ),
};
const admin = { user: { sub: 'root', role: 'admin' } };
const alice = { user: { sub: 'alice' } };
const FORBIDDEN = { message: 'Unauthorized!', extensions: { code: 'FORBIDDEN' } };
const AFTER = { errors: [{ ...FORBIDDEN, extensions: { code: 'FORBIDDEN', executed: true } }] };

/** What alice and the admin get for `{ a }`. */
function verdicts(schema: GraphQL.GraphQLSchema, config = {}) {
  const run = wrapExecuteFn(execute, { rules, ...config });
  return [alice, admin].map((contextValue) =>
    toJson(run({ schema, document: parse('{ a }'), contextValue, rootValue: { a: 1 } })),
  );
}
const ADMIN_ONLY = [{ errors: [FORBIDDEN] }, { data: { a: 1 } }];

describe('a schema written for graphql-authz', () => {
  it('runs with its enum of rule names, synchronously', () => {
    const schema = buildSchema(`${directiveTypeDefs(authZGraphQLDirective(rules))}
      type Query { a: Int @authz(compositeRules: [{ or: [IsAdmin] }], deepCompositeRules: { not: { not: { id: IsAdmin } } }) }`);
    expect(verdicts(schema)).toEqual(ADMIN_ONLY);
  });

  it('keeps its rules, once transformed, through a step that drops syntax nodes', () => {
    const schema = buildSchema(`${directiveTypeDefs(authZGraphQLDirective(rules, 'auth'))}
      type Query { a: Int @auth(rules: [IsAdmin]) }`);
    const transformed = authZDirective('auth').authZDirectiveTransformer(schema);
    transformed.getQueryType()!.getFields().a.astNode = undefined;
    expect(verdicts(transformed, { directiveName: 'auth' })).toEqual(ADMIN_ONLY);
    expect(() => verdicts(transformed)).toThrow('Query.a: extensions.authz must have the form');
  });

  it('can name its own authSchemaKey', () => {
    const authSchema = { Query: { a: { _rules: { rules: ['IsAdmin'] } } } };
    expect(
      verdicts(buildSchema('type Query { a: Int }'), { authSchema, authSchemaKey: '_rules' }),
    ).toEqual(ADMIN_ONLY);
  });
});

describe('extensions', () => {
  const args = { rules: ['IsAdmin'] };
  const schemaWith = (onType: any, onField: any) =>
    new GraphQLSchema({
      query: new GraphQLObjectType({
        name: 'Query',
        extensions: onType,
        fields: { a: { type: GraphQLInt, extensions: onField } },
      }),
    });

  it.each([
    { authz: { directives: [{ name: 'authz', arguments: args }] } },
    { directives: { authz: args } },
    { directives: [{ name: 'authz', args }] },
  ])('%j guard a type or a field', (extensions) => {
    expect(verdicts(schemaWith(extensions, {}))).toEqual(ADMIN_ONLY);
    expect(verdicts(schemaWith({}, extensions))).toEqual(ADMIN_ONLY);
  });

  it('are refused in a form that would guard nothing', () => {
    expect(() => verdicts(schemaWith({}, { authz: args }))).toThrow(
      'Query.a: extensions.authz must have the form',
    );
  });
});

const SDL = `${directiveTypeDefs(authZGraphQLDirective(rules))}
  directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
  type Post @authz(rules: [IsOwner]) { title: String, owner: ID }
  type Query { post: Post, open: Int }
  type Subscription { posted: Post, audit: Int @authz(rules: [IsAdmin]) }`;

describe('wrapExecuteFn', () => {
  const schema = buildSchema(SDL);
  const rootValue = { post: { title: 'alice', owner: 'bob' }, open: 1 };

  it("gives rules the server's own context", () => {
    const IsAdmin = preExecRule()((context) => context === alice);
    const authSchema = { Query: { a: { __authz: { rules: ['IsAdmin'] } } } };
    expect(
      verdicts(buildSchema('type Query { a: Int }'), { rules: { IsAdmin }, authSchema }),
    ).toEqual([...ADMIN_ONLY].reverse());
  });

  it('refuses a document that nobody validated, where execute would merge two fields', () => {
    const document = parse('{ post { owner: title owner } }');
    const { data, errors } = toJson(
      wrapExecuteFn(execute, { rules })({ schema, document, rootValue, contextValue: alice }),
    );
    expect([data, errors[0].extensions.code]).toEqual([undefined, 'GRAPHQL_VALIDATION_FAILED']);
  });

  it('leaves alone a result that the wrapped function keeps', () => {
    let kept: GraphQL.ExecutionResult | undefined;
    const run = wrapExecuteFn((args) => (kept ??= GraphQL.executeSync(args)), { rules });
    const document = parse('{ post { title } }');
    const ask = (sub: string) =>
      toJson(run({ schema, document, rootValue, contextValue: { user: { sub } } }));
    const allowed = { data: { post: { title: 'alice' } } };
    expect([ask('bob'), ask('bob'), ask('alice')]).toEqual([allowed, allowed, AFTER]);
  });

  it('takes a document with no locations', () => {
    const document = parse('{ post { title } }', { noLocation: true });
    expect(
      toJson(
        wrapExecuteFn(execute, { rules })({ schema, document, rootValue, contextValue: alice }),
      ),
    ).toEqual(AFTER);
  });

  it('ends a deferred response whose first chunk is rejected', async () => {
    const later = { incremental: [{ path: [], data: { open: 1 } }], hasNext: false };
    const chunksFor = async (owner: string) => {
      const run = wrapExecuteFn(
        async function* () {
          yield { data: { post: { title: 'T', owner } }, hasNext: true };
          yield later;
        },
        { rules },
      );
      const document = parse('{ post { title } ... @defer { open } }');
      const chunks = [];
      for await (const chunk of run({ schema, document, contextValue: alice }) as any)
        chunks.push(toJson(chunk));
      return chunks;
    };
    expect(await chunksFor('alice')).toEqual([
      { data: { post: { title: 'T' } }, hasNext: true },
      later,
    ]);
    expect(await chunksFor('bob')).toEqual([{ ...AFTER, hasNext: false }]);
  });

  it('refuses an unknown config key', () => {
    expect(() => wrapExecuteFn(execute, { rules, authShema: {} } as any)).toThrow('"authShema"');
  });
});

describe('subscriptions in Envelop', () => {
  let closed: boolean;
  function subscribable() {
    const schema = buildSchema(SDL);
    for (const field of Object.values(schema.getSubscriptionType()!.getFields())) {
      field.subscribe = async function* () {
        closed = false;
        try {
          for (const owner of ['alice', 'bob', 'alice'])
            yield { audit: 1, posted: { title: `by ${owner}`, owner } };
        } finally {
          closed = true;
        }
      };
    }
    return schema;
  }
  const subscribe = (query: string, contextValue: object, config = {}): any => {
    const plugins = [
      useEngine(GraphQL),
      useSchema(subscribable()),
      authZEnvelopPlugin({ rules, ...config }),
    ];
    const { subscribe, schema } = envelop({ plugins })();
    return subscribe({ schema, document: parse(query), contextValue });
  };
  const mine = { data: { posted: { title: 'by alice' } } };

  it('have pre-exec rules at the start, and end when the client leaves', async () => {
    expect(toJson(await subscribe('subscription { audit }', alice))).toEqual({
      errors: [FORBIDDEN],
    });
    expect(toJson((await (await subscribe('subscription { audit }', admin)).next()).value)).toEqual(
      { data: { audit: 1 } },
    );
    const stream = await subscribe('subscription { posted { title } }', alice);
    await stream.next();
    await stream.return();
    expect(closed).toBe(true);
  });

  it.each([
    ['reject', AFTER],
    ['mask', { data: { posted: null }, errors: [{ ...FORBIDDEN, path: ['posted'] }] }],
  ])('have post-exec rules on each event in %s mode', async (onDeny, denied) => {
    const events = [];
    for await (const event of await subscribe('subscription { posted { title } }', alice, {
      onDeny,
    }))
      events.push(toJson(event));
    expect(events).toEqual([mine, denied, mine]);
  });

  it('are guarded in Yoga over server-sent events', async () => {
    const yoga = createYoga({
      schema: subscribable(),
      plugins: [authZEnvelopPlugin({ rules })],
      context: () => alice,
    });
    const response = await yoga.fetch('/graphql?query=subscription{posted{title}}', {
      headers: { accept: 'text/event-stream' },
    });
    const events = [...(await response.text()).matchAll(/^data: (.+)$/gm)].map(([, json]) =>
      JSON.parse(json),
    );
    expect(events).toEqual([mine, AFTER, mine]);
  });
});
