import { buildClientSchema, getIntrospectionQuery, printSchema, validateSchema } from 'graphql';
import { deny, hasClaim, isAuthenticated, postExecRule, preExecRule } from 'supergraph-authz';
import type { HostFactory } from './Host';
import { admin, alice, deniedAt, rejected, rejectedAfter, useGraph } from './useGraph';

const IsAdmin = hasClaim('role', 'admin');
const InMyOrg = postExecRule({ selectionSet: '{ orgId }' })(
  ({ user }, _, row) => row.orgId === user?.sub,
);

export function denyByDefault(createHost: HostFactory) {
  describe('a baseline', () => {
    const plan = { name: 'free', margin: 1, owner: { name: 'Ann' } };
    const { ask, fetched } = useGraph(
      createHost,
      `type User { name: String }
      type Plan @authz(public: true) { name: String, margin: Int @authz(rules: [IsAdmin]), owner: User }
      type Query {
        plan: Plan @authz(public: true)
        unmarked: Int
        report: Int @authz(compositeRules: [{ not: [IsSuspended] }])
      }`,
      { plan, unmarked: 1, report: 2 },
      {
        rules: { IsSignedIn: isAuthenticated, IsAdmin, IsSuspended: hasClaim('suspended', true) },
        baseline: { rules: ['IsSignedIn'] },
      },
    );

    it.each(['{ unmarked }', '{ report }', '{ plan { owner { name } } }'])(
      'holds for %s',
      async (query) => {
        expect(await ask(query)).toEqual(rejected());
        expect(fetched).toEqual([]);
        expect(await ask(query, alice)).toEqual({ data: expect.anything() });
      },
    );

    it("leaves a field's own rules in force", async () => {
      expect(await ask('{ report }', { ...alice, suspended: true })).toEqual(rejected());
    });

    it('is lifted by public, which lifts nothing else', async () => {
      expect(await ask('{ plan { name } }')).toEqual({ data: { plan: { name: 'free' } } });
      expect(await ask('{ plan { margin } }', alice)).toEqual(rejected());
      expect(await ask('{ plan { margin } }', admin)).toEqual({ data: { plan: { margin: 1 } } });
    });
  });

  describe('attach', () => {
    const { ask } = useGraph(
      createHost,
      `type Invoice { orgId: ID, total: Int }
      type Country { name: String }
      type Query { invoice: Invoice, country: Country }`,
      { invoice: { orgId: 'alice', total: 9 }, country: { name: 'Peru' } },
      {
        rules: { InMyOrg },
        attach: ({ type, field }) =>
          !field && 'orgId' in type.getFields() && { rules: ['InMyOrg'] },
      },
    );

    it('guards a type that no one annotated, and no other', async () => {
      expect(await ask('{ invoice { total } }', admin)).toEqual(rejectedAfter());
      expect(await ask('{ invoice { total } }', alice)).toEqual({
        data: { invoice: { total: 9 } },
      });
      expect(await ask('{ country { name } }', admin)).toEqual({
        data: { country: { name: 'Peru' } },
      });
    });
  });

  describe('hideDenied', () => {
    const IsFirst = preExecRule()((_, { id }) => id === '1');
    const { ask } = useGraph(
      createHost,
      `type Project @authz(rules: [InMyOrg]) { name: String, orgId: ID @authz(rules: [deny]) }
      type Stats { users: Int }
      type Query {
        project(id: ID, raw: Boolean @authz(rules: [IsAdmin])): Project @authz(rules: [IsFirst])
        stats(day: Int): Stats @authz(rules: [IsAdmin])
      }
      type Mutation { wipe: Int @authz(rules: [IsAdmin]) }`,
      { project: { name: 'P', orgId: 'alice' } },
      { rules: { IsAdmin, IsFirst, InMyOrg, deny }, hideDenied: true, onDeny: 'mask' },
    );
    const schemaFor = async (user: object) => {
      const schema = buildClientSchema((await ask(getIntrospectionQuery(), user)).data);
      expect(validateSchema(schema)).toEqual([]);
      return printSchema(schema);
    };

    it('shows each caller a valid schema with what they may ask for', async () => {
      const [little, much] = [await schemaFor(alice), await schemaFor(admin)];
      expect(little).toContain('project(id: ID): Project');
      expect(little).not.toMatch(/orgId|raw|stats|Stats|Mutation|wipe/);
      for (const name of ['raw', 'type Stats', 'wipe']) expect(much).toContain(name);
      expect(much).not.toContain('orgId');
    });

    it('is not got round by aliases, variables or leaving out names', async () => {
      const query = `query($n: String!) { a: __type(name: $n) { ...F } b: __type(name: "Stats") { kind } }
        fragment F on __Type { all: fields { x: name } }`;
      expect(await ask({ query, variables: { n: 'Project' } }, alice)).toEqual({
        data: { a: { all: [{ x: 'name' }] }, b: null },
      });
    });

    it('gives, with deny, a field that only rules can read', async () => {
      const query = '{ project(id: 1) { name orgId } }';
      expect(await ask(query, alice)).toEqual({
        data: { project: { name: 'P', orgId: null } },
        errors: [deniedAt(['project', 'orgId'])],
      });
      expect(await ask(query, admin)).toEqual({
        data: { project: null },
        errors: [deniedAt(['project'])],
      });
    });
  });
}
