import { buildSchema, parse } from 'graphql';
import { FAILED, fakeEngine, guarded } from './__tests__/fakeEngine';
import { keyOf, printKey } from './keys';

let engine: Awaited<ReturnType<typeof fakeEngine>>;
beforeAll(async () => {
  engine = await fakeEngine();
});
beforeEach(() => void (engine.received.length = 0));

const CAN = '@authz(rules: [{ Can: "read" }])';
const KEYED = `@key(fields: "id") ${CAN}`;
const FIELDS = 'id: ID, sku: Int, org: Org, note: String';
const REST = 'type Org { id: ID!, name: String } type Query { item: Item }';
const item = { __typename: 'Item', id: 'i', sku: 7, org: { id: 'o', name: 'Acme' }, note: 'n' };
const graphOf = (head: string, Item?: object, more?: () => object) =>
  guarded(
    `type Item ${head} { ${FIELDS} } ${REST}`,
    { url: engine.url, resources: Item && { Item } },
    more,
  );
const QUERY = '{ item { note } }';
const PASSED = { data: { item: { note: 'n' } } };

describe('the resource of an object', () => {
  const nested = { sku: 7, org: { id: 'o' } };
  it.each<[string, object | undefined, string, object]>([
    [CAN, { key: 'id' }, 'i', { id: 'i' }],
    [`@key(fields: "sku") ${CAN}`, undefined, '7', { sku: 7 }],
    [`@key(fields: "org { id }") ${CAN}`, undefined, 'o', { org: { id: 'o' } }],
    [
      `@key(fields: "sku org { id }") @key(fields: "org{id}, sku") ${CAN}`,
      {},
      '{"org":{"id":"o"},"sku":"7"}',
      nested,
    ],
    [`@key(fields: "id") @key(fields: "sku") ${CAN}`, { key: 'sku' }, '7', { sku: 7 }],
    [CAN, { key: 'sku org { id }', id: ({ org, sku }: any) => `${org.id}/${sku}` }, 'o/7', nested],
    [CAN, { key: 'org { id }', selectionSet: '{ org { name } }' }, 'o', { org: item.org }],
    [KEYED, { selectionSet: parse('fragment F on Item { sku }') }, 'i', { id: 'i', sku: 7 }],
    [
      '@authz(rules: [{ Can: { action: read, key: sku, selectionSet: "{ id }" } }])',
      { key: 'id' },
      '7',
      { id: 'i', sku: 7 },
    ],
  ])('%s with %j is %s', async (head, options, id, properties) => {
    expect(await graphOf(head, options).ask(QUERY, { item })).toEqual(PASSED);
    expect(engine.bodies()).toEqual([
      {
        subject: { type: 'user', id: 'ann', properties: { sub: 'ann' } },
        context: { time: expect.any(String) },
        evaluations: [{ action: { name: 'read' }, resource: { type: 'Item', id, properties } }],
      },
    ]);
  });

  it.each(['org', '*'])("on the field %s is the field's holder", async (field) => {
    const authSchema = { Item: { [field]: { __authz: { rules: [{ Can: 'read' }] } } } };
    const { ask } = graphOf('', { type: 'item', key: 'id' }, () => ({ authSchema, strict: false }));
    expect((await ask('{ item { org { id } } }', { item })).data).toEqual({
      item: { org: { id: 'o' } },
    });
    expect(engine.resources()).toEqual([{ type: 'item', id: 'i', properties: { id: 'i' } }]);
  });

  it('on an entity interface is of that type', async () => {
    const typeDefs = `interface Thing @key(fields: "id") ${CAN} { id: ID }
      type Item implements Thing { ${FIELDS} } ${REST}`;
    expect(await guarded(typeDefs, { url: engine.url }).ask(QUERY, { item })).toEqual(PASSED);
    expect(engine.resources()).toMatchObject([{ type: 'Thing', id: 'i' }]);
  });

  it('holds a null only where nullable lists it', async () => {
    const data = { item: { ...item, sku: null } };
    const selectionSet = '{ sku }';
    expect((await graphOf(KEYED, { selectionSet }).ask(QUERY, data)).data).toEqual({ item: null });
    expect(engine.received).toEqual([]);
    expect(await graphOf(KEYED, { selectionSet, nullable: ['sku'] }).ask(QUERY, data)).toEqual(
      PASSED,
    );
    expect(engine.resources()[0].properties).toEqual({ id: 'i', sku: null });
  });

  it('never has a null key, without strict either', async () => {
    const { ask, failures } = graphOf(KEYED, {}, () => ({ strict: false }));
    expect(await ask(QUERY, { item: { ...item, id: null } })).toEqual(FAILED);
    expect(failures).toEqual([expect.stringMatching(/key field id must be/)]);
    expect(await ask(QUERY, { item })).toEqual(PASSED);
  });

  it.each([[{ key: { fields: 'sku' } }], [[{ name: 'key', args: { fields: 'sku' } }]]])(
    'has the key of a code-first type with the directives %j',
    (directives) => {
      const type: any = buildSchema('type Item { id: ID, sku: ID }').getType('Item');
      expect(printKey(keyOf(Object.assign(type, { extensions: { directives } })))).toBe('sku');
    },
  );
});

describe('the resource of a call', () => {
  const typesWith = (field: string, parameter: string, key = 'id') => `
    type Item @key(fields: "${key}") { ${FIELDS} } type Org { id: ID! }
    input OrgKey { id: ID! }
    type Query { ${field} @authz(rules: [{ CanCall: ${parameter} }]) }`;
  const options = () => ({ url: engine.url, resources: { Item: { type: 'item' } } });

  it.each([
    ['go(id: ID!): Item', 'x', 'id', 'go(id: 5)', 'item', '5'],
    [
      'go(sku: Int!, org: OrgKey!): [Item]',
      'x',
      'sku org { id }',
      'go(sku: 1, org: { id: 2 })',
      'item',
      '{"org":{"id":"2"},"sku":"1"}',
    ],
    [
      'go(id: ID!, other: ID!): Item',
      '{ action: x, argument: other }',
      'id',
      'go(id: 5, other: 6)',
      'item',
      '6',
    ],
    [
      'go(in: OrgKey!): Item',
      '{ action: x, type: org, argument: "in.id" }',
      'id',
      'go(in: { id: 2 })',
      'org',
      '2',
    ],
    ['go(id: ID!): Item', '{ action: x, type: org }', 'sku', 'go(id: 5)', 'org', '5'],
    ['go: Item', '{ action: x, id: new }', 'id', 'go', 'item', 'new'],
  ])('%s with %s', async (field, parameter, key, call, type, id) => {
    const { ask } = guarded(typesWith(field, parameter, key), options());
    expect(await ask(`{ ${call} { note } }`, {})).toEqual({ data: { go: null } });
    expect(engine.bodies()[0].evaluations).toEqual([
      { action: { name: 'x' }, resource: { type, id } },
    ]);
  });

  it.each([
    ['go(itemId: ID!): Item', 'x', 'id', /no argument "id"/],
    ['go(id: ID): Item', 'x', 'id', /no argument "id" that is one non-null value/],
    ['go(id: [ID!]!): Item', 'x', 'id', /no argument "id"/],
    ['go(in: OrgKey): Item', '{ action: x, argument: "in.id" }', 'id', /no argument "in.id"/],
    ['go(id: ID!): Item', 'x', 'id sku', /no argument "sku"/],
    ['go(id: ID!): Item', '{ action: x, argument: id }', 'id sku', /One argument cannot hold/],
    ['go(id: ID!): Boolean', 'x', 'id', /Give the resource's type/],
    ['go(id: ID!): Org', 'x', 'id', /lack Org/],
    ['go(id: ID!): Item', '{ action: x, argument: id, id: a }', 'id', /not both/],
  ])('is refused for %s with %s', (field, parameter, key, cause) => {
    expect(() => guarded(typesWith(field, parameter, key), options())).toThrow(cause);
  });
});

describe('start-up refuses', () => {
  it.each<[string, object | undefined, RegExp]>([
    ['@authz(rules: [Can])', undefined, /Item.*takes an action/s],
    ['@authz(rules: [{ Can: { action: read, selection: "{ id }" } }])', undefined, /"selection"/],
    [`@key(fields: "id") @key(fields: "sku") ${CAN}`, undefined, /several keys, "id" and "sku"/],
    [CAN, undefined, /Item has no @key. Set resources.Item.key/],
    [CAN, { key: 'nope' }, /Cannot query field "nope"/],
    [CAN, { key: 'id: note' }, /must be plain fields/],
    [CAN, { key: 'id {' }, /must be plain fields/],
    [KEYED, { selectionSet: 'sku' }, /must be in braces/],
    [KEYED, { selectionSet: '{ id: note }' }, /conflict/],
  ])('%s with %j', (head, options, cause) => {
    expect(() => graphOf(head, options)).toThrow(cause);
  });

  it.each([
    [`type Query { a: Int ${CAN} }`, /Query has no @key/],
    [
      `interface N ${CAN} { id: ID } type A implements N { id: ID } type Query { a: A }`,
      /N has no @key/,
    ],
    [`input In { id: ID ${CAN} } type Query { a(in: In): Int }`, /name it on an object type/],
  ])('%s', (typeDefs, cause) => {
    expect(() => guarded(typeDefs, { url: engine.url })).toThrow(cause);
  });

  it('a type that resources lacks, unless the schema describes it', () => {
    const start = (head: string) =>
      guarded(`type Item ${head} { ${FIELDS} } ${REST}`, {
        url: engine.url,
        resources: { Itme: {} },
      });
    expect(() => start(KEYED)).toThrow(/lack Item/);
    expect(() =>
      start('@authz(rules: [{ Can: { action: a, key: id, selectionSet: "{ sku }" } }])'),
    ).not.toThrow();
  });

  it("a type's rule on a field", () => {
    const rules = (authzen: any) => ({
      rules: {
        Own: authzen.postExecRule({ selectionSet: '{ id }' })((_: any, __: any, row: any) => row),
      },
    });
    const typeDefs = 'type A { id: ID, b: String @authz(rules: [Own]) } type Query { a: A }';
    expect(() => guarded(typeDefs, { url: engine.url }, rules)).toThrow(/written for a type/);
  });
});

describe('a rule in code', () => {
  const asking = (question: (row: any) => unknown, options = {}) =>
    guarded(
      `type Item @authz(rules: [Own]) { ${FIELDS} } ${REST}`,
      { url: engine.url, ...options },
      (authzen) => ({
        rules: {
          Own: authzen.postExecRule({ selectionSet: '{ id }' })((_: any, __: any, row: any) =>
            question(row),
          ),
        },
      }),
    );
  const resource = { type: 't', id: 1 };

  it('asks what its function gives, in time', async () => {
    const action = { name: 'read', properties: { via: 'api' } };
    const { ask } = asking(async ({ id }) => ({
      action,
      resource: { type: 't', id, properties: { big: 2n ** 60n } },
    }));
    expect(await ask(QUERY, { item })).toEqual(PASSED);
    expect(engine.bodies()[0].evaluations).toEqual([
      { action, resource: { type: 't', id: 'i', properties: { big: '1152921504606846976' } } },
    ]);
  });

  it.each<[(row: any) => unknown, RegExp]>([
    [() => true, /must return \{ action, resource \}/],
    [() => ({ resource }), /action must be a string/],
    [() => ({ action: 'a' }), /resource must be \{ type, id \}/],
    [() => ({ action: 'a', resource: { type: 't' } }), /resource's id must be/],
    [() => ({ action: 'a', resource: { type: 't', id: 2 ** 60 } }), /resource's id must be/],
    [
      () => ({ action: 'a', resource: { ...resource, properties: { a: new Set([1]) } } }),
      /"a" holds a value/,
    ],
    [
      () => ({ action: 'a', resource: { ...resource, properties: { a: NaN } } }),
      /"a" holds a value/,
    ],
    [
      ({ sku }) => ({ action: 'a', resource: { ...resource, properties: { sku } } }),
      /not in its selectionSet/,
    ],
  ])('fails on the question of %s', async (question, cause) => {
    const { ask, failures } = asking(question);
    expect(await ask(QUERY, { item })).toEqual(FAILED);
    expect([failures, engine.received]).toEqual([[expect.stringMatching(cause)], []]);
  });

  it('fails for a caller with no sub', async () => {
    const { ask, failures } = asking(() => ({ action: 'a', resource }));
    expect(await ask(QUERY, { item }, { user: { id: 1 } })).toEqual(FAILED);
    expect(failures).toEqual([expect.stringMatching(/context.user.sub must be/)]);
  });

  it('asks about an anonymous caller who is given a subject', async () => {
    const subject = { type: 'guest', id: 'guest' };
    const { ask } = asking(() => ({ action: 'a', resource }), { subject: () => subject });
    expect(await ask(QUERY, { item }, {})).toEqual(PASSED);
    expect(engine.bodies()[0].subject).toEqual(subject);
  });
});
