import { hasClaim, preExecRule } from 'supergraph-authz';
import type { HostFactory } from './Host';
import { admin, alice, deniedAt, rejected, useGraph } from './useGraph';

const typeDefs = `
  input Flags { pinned: Boolean = false @authz(rules: [IsAdmin]), color: String, legacy: Int }
  input Filter { text: String, flags: [Flags], or: [Filter] }
  interface Feed { size(hidden: Boolean @authz(rules: [IsAdmin])): Int }
  type Home implements Feed { size(hidden: Boolean): Int }
  type Query {
    open: Int
    find(filter: Filter, deleted: Boolean = false @authz(rules: [IsAdmin]), raw: Int): Int
    inbox(of: ID @authz(rules: [IsSelf])): Int
    home: Home
  }
  type Mutation { save(flags: Flags): Int }`;
const root = { open: 1, find: 2, inbox: 3, home: { size: 4 }, save: 5 };
const byAdmin = { __authz: { rules: ['IsAdmin'] } };
const config = {
  rules: {
    IsAdmin: hasClaim('role', 'admin'),
    IsSelf: preExecRule()((ctx, args) => args.of === ctx.user?.sub),
  },
  authSchema: { Query: { find: { raw: byAdmin } }, Flags: { legacy: byAdmin } },
};

export function inputRules(createHost: HostFactory) {
  describe('rules on inputs', () => {
    const { ask } = useGraph(createHost, typeDefs, root, config);
    const masking = useGraph(createHost, typeDefs, root, { ...config, onDeny: 'mask' });
    const byVariable = 'query ($f: Filter) { find(filter: $f) }';

    it.each<[string, string, object?]>([
      ['a literal', '{ find(deleted: false) }'],
      ['null', '{ find(deleted: null) }'],
      ['a variable', 'query ($d: Boolean) { find(deleted: $d) }', { d: true }],
      ["a variable's default", 'query ($d: Boolean = true) { find(deleted: $d) }'],
      ['a nested literal', '{ find(filter: { or: [{ flags: { pinned: true } }] }) }'],
      [
        'a variable in a literal',
        'query ($p: Boolean) { find(filter: { flags: [{ pinned: $p }] }) }',
        { p: null },
      ],
      [
        'a nested variable',
        byVariable,
        { f: { or: [{}, { or: { flags: [null, { pinned: false }] } }] } },
      ],
      ['a nested default', 'query ($f: Filter = { flags: { pinned: true } }) { find(filter: $f) }'],
      ["an interface's argument", '{ home { size(hidden: true) } }'],
      ['an argument in authSchema', '{ find(raw: 1) }'],
      ['an input field in authSchema', '{ find(filter: { flags: { legacy: 1 } }) }'],
    ])('hold for %s', async (_, query, variables = {}) => {
      expect(await ask({ query, variables }, alice)).toEqual(rejected());
      expect(await ask({ query, variables }, admin)).toEqual({ data: expect.anything() });
    });

    it.each<[string, string, object?]>([
      ["the schema's defaults", '{ find(filter: { flags: { color: "red" } }) }'],
      ["the schema's defaults in a variable", byVariable, { f: { flags: [{ color: 'red' }] } }],
      [
        'a variable with no value',
        'query ($d: Boolean) { find(deleted: $d, filter: { flags: { pinned: $d } }) }',
      ],
      [
        'an overridden default',
        'query ($f: Filter = { flags: { pinned: true } }) { find(filter: $f) }',
        { f: {} },
      ],
      ['a skipped field', '{ find a: find(deleted: true) @skip(if: true) }'],
    ])('do not hold for %s', async (_, query, variables = {}) => {
      expect(await ask({ query, variables }, alice)).toEqual({ data: { find: 2 } });
    });

    it("get the field's arguments", async () => {
      expect(await ask('{ inbox(of: "alice") }', alice)).toEqual({ data: { inbox: 3 } });
      expect(await ask('{ inbox(of: "bob") }', alice)).toEqual(rejected());
    });

    it('deny that one occurrence of the field', async () => {
      expect(await masking.ask('{ a: find b: find(deleted: true) }', alice)).toEqual({
        data: { a: 2, b: null },
        errors: [deniedAt(['b'])],
      });
      expect(masking.fetched).toEqual(['Query.find']);
      expect(await masking.ask('mutation { save(flags: { pinned: true }) }')).toEqual(rejected());
    });
  });
}
