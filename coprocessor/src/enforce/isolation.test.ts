import { buildSchema, execute, parse } from 'graphql';
import { hasClaim, or, postExecRule, preExecRule, wrapExecuteFn } from 'supergraph-authz';
import { createTestGraph } from 'supergraph-authz/testing';
import { AUTHZ_DEFINITION, supergraphOf } from '../__tests__/supergraphOf';

const logger = { info() {}, error() {} };

describe('claims', () => {
  const Promotes = preExecRule()((context) => {
    context.user.roles.push('admin');
    context.note = 'shared';
    return context.user.roles.includes('admin');
  });
  const seen: unknown[] = [];
  const Spy = postExecRule()((context) => seen.push(context) > 0);
  const config = {
    supergraphSdl: supergraphOf(`type Query {
      admin: Int @authz(rules: [Promotes, IsAdmin])
      noted: Int @authz(rules: [Promotes, HasNote, Spy])
    }`),
    rules: {
      Promotes,
      Spy,
      IsAdmin: or(hasClaim('roles', 'admin')),
      HasNote: preExecRule()(({ note }) => note === 'shared'),
    },
  };

  test('in the default context are each rule’s own', async () => {
    const graph = createTestGraph(config);
    const as = (...roles: string[]) => graph.execute('{ admin }', { claims: { roles } });
    expect([(await as()).status, (await as('admin')).status]).toEqual([403, 200]);
  });

  test.each([undefined, ({ claims }: any) => ({ user: claims })])(
    'reach the response stage unchanged, and the rest of a context is shared: %p',
    async (context) => {
      const graph = createTestGraph({ ...config, context });
      expect((await graph.execute('{ noted }', { claims: { roles: [] } })).status).toBe(200);
      expect(seen.splice(0)).toEqual([{ user: { roles: [] } }]);
    },
  );

  test('a denial gives the attached name, and equals { coordinate, rule } without strict', async () => {
    const denials = async (strict: boolean) =>
      (await createTestGraph({ ...config, strict }).execute('{ admin }', { claims: { roles: [] } }))
        .denials;
    const denial = { coordinate: 'Query.admin', rule: 'hasClaim(roles, admin)' };
    expect(await denials(true)).toEqual([{ ...denial, attached: 'IsAdmin' }]);
    expect(await denials(false)).toEqual([denial]);
    expect((await denials(false))[0].attached).toBe('IsAdmin');
  });
});

describe('in-process', () => {
  const schema = buildSchema(`${AUTHZ_DEFINITION} scalar Any
    type Query { value: Any @authz(rules: [Rule]), echo(list: [Int], n: Int): Int @authz(rules: [Rule]) }`);
  class Money {
    #cents = 5;
    cents() {
      return this.#cents;
    }
  }

  test.each<[() => any, (value: any) => unknown]>([
    [() => new Date(0), (date) => date.setTime(1)],
    [() => new Map([[1, [2]]]), (map) => map.get(1).pop()],
    [() => new Set([1]), (set) => set.delete(1)],
    [() => Buffer.from('a'), (bytes) => bytes.fill(0)],
    [() => new URL('a:b'), (url) => (url.hash = 'c')],
    [() => new Money(), (money) => money.cents()],
  ])('a scalar keeps its class, and the client its value: %#', (make, change) => {
    for (const selectionSet of [undefined, '{ value }']) {
      const Rule = postExecRule({ selectionSet })((_, __, value) => Boolean(change(value)));
      const run = wrapExecuteFn(execute, { rules: { Rule }, logger });
      const result = run({ schema, document: parse('{ value }'), rootValue: { value: make() } });
      expect(result).toEqual({ data: { value: make() } });
    }
  });

  test('copies of a variable spend from the budget', () => {
    const rules = { Rule: preExecRule()(() => true) };
    const run = wrapExecuteFn(execute, { rules, logger, limits: { work: 20_000 } });
    const ask = (aliases: number): any => {
      const fields = Array.from({ length: aliases }, (_, n) => `a${n}: echo(list: $l, n: ${n})`);
      const document = parse(`query ($l: [Int]) { ${fields} }`);
      return run({ schema, document, variableValues: { l: Array(1000).fill(1) } });
    };
    expect(ask(2).errors).toBeUndefined();
    expect(ask(30).errors[0].extensions.code).toBe('AUTHZ_LIMIT_EXCEEDED');
  });
});
