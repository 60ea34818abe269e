import { postExecRule } from 'supergraph-authz';
import { alice, bob, rejectedAfter, useGraph } from '../conformance/useGraph';
import { ROUTERS } from './hosts';

const SCHEMA = {
  typeDefs: `
    interface Box { id: ID! }
    type CupBox implements Box @key(fields: "id") { id: ID! }
    type AnyBox implements Box @key(fields: "id") { id: ID! }
    type Shelf @authz(rules: [IsOpen]) { id: ID, box: Box }
    type Query { shelf: Shelf }`,
  subgraphs: {
    items: `
      type Pen { ink: String }
      type Cup { size: Int }
      union Item = Pen | Cup
      interface Box { id: ID!, items: [Item!]! }
      type CupBox implements Box @key(fields: "id") { id: ID!, items: [Cup!]! }
      type AnyBox implements Box @key(fields: "id") { id: ID!, items: [Item!]! }`,
  },
  entities: { items: () => ({ items: [{ __typename: 'Cup' }] }) },
};
const ROOT = { shelf: { id: 1, box: { __typename: 'CupBox', id: 2 } } };

describe.each(Object.entries(ROUTERS))('%s', (_, createHost) => {
  const seen: unknown[] = [];
  const IsOpen = postExecRule({ selectionSet: '{ box { items { ... on Pen { ink } } } }' })(
    ({ user }, _, shelf) => seen.push(JSON.stringify(shelf)) > 0 && user.sub === 'alice',
  );
  const { ask } = useGraph(createHost, SCHEMA, ROOT, { rules: { IsOpen } });

  it("fetches an input whose only fragment cannot match on the object's type", async () => {
    expect(await ask('{ shelf { id } }', alice)).toEqual({ data: { shelf: { id: '1' } } });
    expect(seen).toEqual(['{"box":{"items":[{}]}}']);
    expect(await ask('{ shelf { id } }', bob)).toEqual(rejectedAfter());
  });
});
