import { DRAFT_VERDICTS, apolloClient, newTitleQuery } from './__tests__/apolloClient';
import { ComposeStack, SUBGRAPHS } from './__tests__/ComposeStack';
import { READ_DRAFT, VERDICTS, allowed, denied, get, post } from './__tests__/exampleRequests';
import { startBalancer, type Balancer } from './__tests__/startBalancer';

let url: string;
let balancer: Balancer;
let first: string, second: string, withoutRouterUrl: string;

beforeAll(async () => {
  const stack = await ComposeStack.create();
  const replica = async (env = {}) =>
    (await stack.start('coprocessor', { args: ['--port', '0'], env })).url;
  balancer = await startBalancer([]);
  [first, second, withoutRouterUrl, { url }] = await Promise.all([
    replica(),
    replica(),
    replica({ ROUTER_URL: undefined }),
    stack.start('gateway', { env: { AUTHZ_COPROCESSOR_URL: balancer.url } }),
    ...SUBGRAPHS.map((name) => stack.start(name)),
  ]);
});

test.each(VERDICTS)(
  'two replicas in turn answer as one does: %s, for %s',
  async (_name, caller, query, expected) => {
    balancer.replicas = [first];
    const alone = await post(url, caller, query);
    expect(alone).toEqual(expected);

    balancer.replicas = [first, second];
    balancer.calls = [];
    expect(await post(url, caller, query)).toEqual(alone);
    expect(balancer.calls.slice(0, 2)).toMatchObject([
      { stage: 'RouterRequest', replica: first },
      { stage: 'SupergraphRequest', replica: second },
    ]);
    expect(await get(url, caller, query)).toEqual(alone);
  },
);

describe.each(DRAFT_VERDICTS)('a persisted query for a draft, from %s', (caller, verdict) => {
  test.each(['POST', 'GET'] as const)(
    'by %s, when another replica saw its text',
    async (persisted) => {
      const { titleOf, sent } = apolloClient(url, caller, { persisted });
      const query = newTitleQuery();
      balancer.replicas = [first];
      expect(await titleOf(query, 'p2')).toBe(verdict);

      balancer.replicas = [second];
      sent.length = 0;
      expect(await titleOf(query, 'p2')).toBe(verdict);
      expect(sent[0]).toBe(`${persisted} hash`);

      balancer.replicas = [first, second];
      sent.length = 0;
      expect(await titleOf(query, 'p2')).toBe(verdict);
      expect(sent).toEqual([`${persisted} hash`]);
    },
  );
});

describe('a GET without routerUrl', () => {
  beforeEach(() => void (balancer.replicas = [withoutRouterUrl]));

  test('is refused, naming the setting, when its rules need fields added', async () => {
    const { status, body } = await get(url, 'author', READ_DRAFT);
    expect(status).toBeGreaterThanOrEqual(400);
    expect(body).toEqual({
      errors: [expect.objectContaining({ message: expect.stringContaining('routerUrl') })],
    });
  });

  test('is decided as usual when they need none', async () => {
    const query = '{ users { lastAddress } }';
    expect(await get(url, 'author', query)).toEqual(denied());
    const users = [1, 2, 3].map((n) => ({ lastAddress: `192.0.2.${n}` }));
    expect(await get(url, 'admin', query)).toEqual(allowed({ users }));
  });
});
