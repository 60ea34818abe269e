import { not, or, deny } from 'supergraph-authz';
import { createAuthzen } from 'supergraph-authz/authzen';
import { createTestGraph } from 'supergraph-authz/testing';
import { GATEWAYS, SINGLE_SERVERS } from '../__tests__/conformance/hosts';
import { alice, bob, useGraph } from '../__tests__/conformance/useGraph';
import { supergraphOf } from '../__tests__/supergraphOf';
import { fakeEngine, KEY } from './__tests__/fakeEngine';

const TYPES = `
  type Doc @key(fields: "org id") @authz(rules: [{ Can: "read" }]) {
    id: ID!, org: ID!, owner: ID!, title: String
  }
  type Folder @key(fields: "name") @authz(rules: [{ Can: "read" }]) { name: ID!, owner: ID! }
  type Query {
    docs: [Doc!]!
    folders: [Folder!]!
    doc(org: ID!, id: ID!): Doc @authz(rules: [{ CanCall: "open" }])
    negated: Int @authz(rules: [NotBanned])
  }`;
const docs = ['alice', 'bob', 'alice'].map((owner, id) => ({
  id,
  org: 'o',
  owner,
  title: `d${id}`,
}));
const root = { docs, folders: [{ name: 'f', owner: 'bob' }], doc: docs[0], negated: 1 };
const resources = { Doc: { selectionSet: '{ owner }' }, Folder: { selectionSet: '{ owner }' } };

let engine: Awaited<ReturnType<typeof fakeEngine>>;
beforeAll(async () => {
  engine = await fakeEngine(({ subject, action, resource }) =>
    action.name === 'read' ? resource.properties.owner === subject.id : subject.id === 'alice',
  );
});
beforeEach(() => void (engine.received.length = 0));

function rulesFor(host: string) {
  // Its schema has lost the keys.
  const keyed = {
    Doc: { ...resources.Doc, key: 'org id' },
    Folder: { ...resources.Folder, key: 'name' },
  };
  const given = host === 'Hive Gateway' ? keyed : resources;
  const authzen = createAuthzen({ url: engine.url, resources: given, timeoutMs: 20_000 });
  const IsBanned = authzen.preExecRule()(() => ({
    action: 'banned',
    resource: { type: 'app', id: 1 },
  }));
  return {
    Can: authzen.postExecFactory(),
    CanCall: authzen.preExecFactory({ error: 'Closed' }),
    NotBanned: or(deny, not(IsBanned)),
  };
}

const config = { strict: true, onDeny: 'filter', ruleTimeoutMs: 20_000 } as const;

describe.each(Object.entries({ ...SINGLE_SERVERS, ...GATEWAYS }))('%s', (name, createHost) => {
  const rules = {};
  beforeAll(() => void Object.assign(rules, rulesFor(name)));
  const { ask, raw, fetched } = useGraph(createHost, name in GATEWAYS ? TYPES : KEY + TYPES, root, {
    ...config,
    rules,
  });

  it("asks all rules' questions in one call, each once, by the entities' keys", async () => {
    expect(await ask('{ docs { title } again: docs { id } folders { name } }', alice)).toEqual({
      data: {
        docs: [{ title: 'd0' }, { title: 'd2' }],
        again: [{ id: '0' }, { id: '2' }],
        folders: [],
      },
    });
    expect(engine.sizes()).toEqual([4]);
    expect(
      engine
        .resources()
        .map(({ type, id }) => `${type} ${id}`)
        .sort(),
    ).toEqual([...[0, 1, 2].map((id) => `Doc {"id":"${id}","org":"o"}`), 'Folder f']);
  });

  it('gives callers at the same time their own answers', async () => {
    const answers = await Promise.all([alice, bob].map((user) => ask('{ docs { id } }', user)));
    expect(answers.map(({ data }) => data.docs)).toEqual([
      [{ id: '0' }, { id: '2' }],
      [{ id: '1' }],
    ]);
  });

  it('decides on the arguments before execution', async () => {
    const query = '{ doc(org: "o", id: 0) { title } }';
    expect((await ask(query, bob)).errors).toMatchObject([{ message: 'Closed' }]);
    expect(fetched).toEqual([]);
    expect(engine.resources()).toEqual([{ type: 'Doc', id: '{"id":"0","org":"o"}' }]);
    expect(await ask(query, alice)).toEqual({ data: { doc: { title: 'd0' } } });
  });

  it('denies an anonymous caller under not, without asking', async () => {
    const { body } = await raw('{ negated }');
    expect(body.errors).toMatchObject([{ extensions: { code: 'UNAUTHENTICATED' } }]);
    expect([engine.sizes(), fetched]).toEqual([[], []]);
    expect(await ask('{ negated }', bob)).toEqual({ data: { negated: 1 } });
    expect((await ask('{ negated }', alice)).data).toEqual({ negated: null });
  });
});

test.each([
  ['a plain', (context: object) => context],
  ['a frozen', Object.freeze],
  ['an async', async (context: object) => context],
])("the coprocessor batches with %s context of the user's", async (_, wrap) => {
  const authzen = createAuthzen<any>({
    url: engine.url,
    resources,
    subject: ({ account }) => ({ type: 'account', id: account }),
    context: ({ ip }) => ({ ip }),
  });
  const graph = createTestGraph({
    ...config,
    rules: { Can: authzen.postExecFactory(), CanCall: deny, NotBanned: deny },
    supergraphSdl: supergraphOf(KEY + TYPES.replace('{ CanCall: "open" }', 'CanCall')),
    context: ({ claims }) => wrap({ account: claims!.sub, ip: '127.0.0.1' }),
  });
  const { data } = await graph.execute('{ docs { id } folders { name } }', {
    claims: bob,
    data: root,
  });
  expect(data).toEqual({ docs: [{ id: '1' }], folders: [{ name: 'f' }] });
  expect(engine.bodies()).toEqual([
    {
      subject: { type: 'account', id: 'bob' },
      context: { ip: '127.0.0.1', time: expect.stringMatching(/^\d{4}-.*Z$/) },
      evaluations: Array(4).fill(expect.anything()),
    },
  ]);
});
