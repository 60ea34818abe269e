import { hasScope, postExecRule, preExecRule, ruleFactory } from 'supergraph-authz';
import type { HostFactory } from './Host';
import { crashed, rejected, rejectedAfter, useGraph } from './useGraph';

export function parameters(createHost: HostFactory) {
  describe('rules with parameters', () => {
    const rules = {
      HasScope: ruleFactory((scope: string = 'default') => hasScope(scope)),
      Here: ruleFactory((_, { field }) => hasScope(field!.name)),
      Equals: ruleFactory(({ key, values }: any) =>
        postExecRule({ selectionSet: `{ ${key} }` })((_, __, row) => values.includes(row[key])),
      ),
      Pops: ruleFactory((list: string[]) => preExecRule()(() => list.pop() === 'b')),
    };
    const { ask, logs } = useGraph(
      createHost,
      `type Row @authz(rules: [{ Equals: { values: [1, 2], key: rank } }]) { id: ID, rank: Int }
      type Query {
        list: Int @authz(rules: [{ HasScope: "a" }])
        composite: Int @authz(compositeRules: [{ or: [{ HasScope: "a" }, { HasScope: b }] }])
        deep: Int @authz(deepCompositeRules: [{ not: { id: { HasScope: "a" } } }])
        bare: Int @authz(rules: [HasScope])
        config: Int
        a: Int @authz(rules: [Here])
        b: Int @authz(rules: [Here])
        row(rank: Int): Row
        pops: Int @authz(rules: [{ Pops: ["a", "b"] }])
      }`,
      { row: ({ rank }: any) => ({ id: 1, rank }) },
      { rules, authSchema: { Query: { config: { __authz: { rules: [{ HasScope: 'b' }] } } } } },
    );

    it.each([
      ['list', ['a']],
      ['composite', ['a', 'b']],
      ['deep', ['b', 'default']],
      ['bare', ['default']],
      ['config', ['b']],
      ['a', ['a']],
      ['b', ['b']],
    ])('%s admits exactly %j', async (field, expected) => {
      const admitted = [];
      for (const scope of ['a', 'b', 'default']) {
        if ((await ask(`{ ${field} }`, { scope })).data) admitted.push(scope);
      }
      expect(admitted).toEqual(expected);
    });

    it('fetches the selection that a factory makes, and logs the parameter', async () => {
      expect(await ask('{ row(rank: 2) { id } }')).toEqual({ data: { row: { id: '1' } } });
      expect(await ask('{ row(rank: 3) { id } }')).toEqual(rejectedAfter());
      expect(logs).toMatchObject([{ attached: 'Equals({"key":"rank","values":[1,2]})' }]);
      expect(await ask('{ list }')).toEqual(rejected());
      expect(logs).toMatchObject([{ rule: 'HasScope("a")', attached: 'HasScope("a")' }]);
    });

    it('lets no rule change a parameter', async () => {
      expect(await ask('{ pops }')).toEqual(crashed());
    });
  });
}
