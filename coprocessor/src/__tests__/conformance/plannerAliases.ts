import { postExecRule } from 'supergraph-authz';
import type { HostFactory } from './Host';
import { alice, fail, useGraph } from './useGraph';

// Each field has one type in the supergraph. In `main` it differs between Memo and Card, so a planner
// sends one of the two under an alias, and an error's path holds that alias or is cut short at it.
const SCHEMA = {
  typeDefs: `
    union Hit = Memo | Card
    type Memo @shareable {
      note: String
      tag: String!
      plain: String!
      label: String!
      box: Tray
      sized: Int @authz(rules: [IsSized])
      size: Int
      body: String @authz(rules: [IsShown])
      hidden: Boolean!
    }
    type Card @key(fields: "id") @shareable {
      id: ID!
      open: Boolean
      note: String! @authz(rules: [IsOpen])
      tag: String @authz(rules: [IsOpen])
      plain: String
      pin: String! @authz(rules: [IsOpen])
      box: Box
      sized: Int @authz(rules: [IsSized])
      size: Int!
      body: String @authz(rules: [IsShown])
      hidden: Boolean
    }
    type Tray @shareable { doc: Doc! }
    type Box { doc: Doc }
    type Doc @shareable @authz(rules: [IsPublished]) { title: String!, published: Boolean }
    type Query { hits: [Hit], missing: Hit }`,
  subgraphs: {
    other: `
      type Memo @shareable { tag: String, plain: String, hidden: Boolean }
      type Card @key(fields: "id") @shareable { id: ID!, note: String, size: Int, extra: String }
      type Tray @shareable { doc: Doc }
      type Doc @shareable { title: String!, published: Boolean }`,
  },
};

const card = {
  __typename: 'Card',
  id: 1,
  open: false,
  note: fail('Secret note'),
  tag: fail('Secret tag'),
  pin: fail('Secret pin'),
  plain: fail('Nothing to hide'),
  box: { doc: { title: fail('Secret title'), published: false } },
  sized: 1,
  size: fail('Secret size'),
  body: 'Secret body',
  hidden: fail('Secret flag'),
};
const ROOT = { hits: [card], missing: fail('No such hit') };

const onParent = (field: string, decide: (value: any) => boolean) =>
  postExecRule({ selectionSet: `{ ${field} }` })((_, __, ___, parent) => decide(parent[field]));
const rules = {
  IsOpen: onParent('open', (open) => open === true),
  IsSized: onParent('size', (size) => size > 0),
  // It passes on a null, as a hurried author's rule would.
  IsShown: onParent('hidden', (hidden) => !hidden),
  IsPublished: postExecRule({ selectionSet: '{ published }' })((_, __, doc) => doc.published),
};

export function plannerAliases(createHost: HostFactory) {
  describe("a field that fails under a planner's own alias", () => {
    const { raw } = useGraph(createHost, SCHEMA, ROOT, { rules, onDeny: 'mask' });
    const ask = async (onMemo: string, onCard = onMemo, root = 'hits') =>
      (await raw(`{ ${root} { ... on Memo { ${onMemo} } ... on Card { ${onCard} } } }`, alice))
        .body;

    it.each([
      ['is guarded', 'tag', 'tag'],
      ['is guarded, and takes its object along', 'note', 'note'],
      ['shares its key with another field', 'x: label', 'x: pin'],
      ['lies deeper, in a guarded object', 'box { doc { title } }', 'box { doc { title } }'],
      ["is a rule's non-null input", 'sized', 'sized'],
      ["is a rule's nullable input", 'body', 'body'],
      ["has the client's key for its alias", 'note', 'note note__alias_0: extra'],
      ["has the client's key for Hive's alias", 'note', 'note _internal_qp_alias_0: extra'],
    ])('tells nothing if it %s', async (_, onMemo, onCard) => {
      const body = await ask(onMemo, onCard);
      // Hive's planners miss the deeper conflict, so there the subgraph refuses and `hits` is null.
      expect(body.data).toHaveProperty('hits');
      expect(JSON.stringify(body)).not.toContain('Secret');
      const isSilent = onCard === 'sized' && createHost.gaps?.subgraphTypes;
      expect('errors' in body).toBe(!isSilent);
    });

    it('has its error shown if it is not guarded', async () => {
      expect(await ask('plain', 'plain id')).toMatchObject({
        data: { hits: [{ plain: null, id: '1' }] },
        errors: [{ message: expect.stringContaining('Nothing to hide') }],
      });
    });

    it('is not suspected where no key is shared', async () => {
      expect(await ask('label', 'note', 'missing')).toMatchObject({
        data: { missing: null },
        errors: [{ message: 'No such hit' }],
      });
    });
  });
}
