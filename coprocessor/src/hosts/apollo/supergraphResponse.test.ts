import { postExecRule } from 'supergraph-authz';
import { ALICE, blog, BOB } from '../../__tests__/blog';

const { begin, routerRequest, postText, seen } = blog();
const POST = '{ post { title } }';

describe("the router's own kinds of error", () => {
  const CanSee = postExecRule({ selectionSet: '{ owner }' })((_, __, post) => post.owner !== 'bob');
  const masking = blog({ onDeny: 'mask', rules: { CanSee } });
  const check = async (owners: unknown[], rest: object) => {
    const { entries } = await masking.begin('{ posts { title } }');
    const posts = owners.map((owner) => ({ title: 'T', owner }));
    return (await masking.supergraphResponse(entries, { data: { posts }, ...rest })).body;
  };
  const T = { title: 'T' };

  it.each([
    ['none', [], [T, T]],
    ['null for a list', null, [T, T]],
    ['elsewhere', [{ message: 'x', path: ['posts', 1, 'title'] }], [T, T]],
    ['on every item', [{ message: 'x', path: ['posts', '@'] }], [T, null]],
    [
      'on every item of a type',
      [{ message: 'x', path: ['posts', '@|[Post]', 'owner'] }],
      [T, null],
    ],
    ['with no path', [{ message: 'x' }], [T, null]],
  ])('decide whether a null input failed: %s', async (_, errors, posts) => {
    const body = await check(['alice', null], { errors });
    expect(body.data).toEqual({ posts });
    expect(JSON.stringify(body)).not.toContain('_authz');
  });

  it('include valueCompletion, which is scrubbed too', async () => {
    const valueCompletion = [
      { message: 'Null value found', path: ['posts', 0, 'owner'] },
      { message: 'beneath a denial', path: ['posts', 1, 'title'] },
      { message: 'kept', path: ['posts', 2, 'title'] },
    ];
    const extensions = { valueCompletion, plan: { query: '{ _authz_0: owner }' }, cost: 3 };
    const body = await check([null, 'bob', 'alice'], { extensions });
    expect(body.data).toEqual({ posts: [null, null, T] });
    expect(body.extensions).toEqual({ valueCompletion: [valueCompletion[2]], cost: 3 });
  });

  it('are withheld if they may be about a denied value, or name a field of ours', async () => {
    const errors = [{ message: 'leak 1' }, { message: 'leak 2', path: ['posts', '@', 'title'] }];
    expect(JSON.stringify(await check(['alice', 'bob'], { errors }))).not.toContain('leak');
    expect((await check(['alice', 'alice'], { errors })).errors).toEqual(errors);
    const ours = [
      { message: 'Cannot query _authz_0' },
      { message: 'x', extensions: { q: '_authz_0' } },
    ];
    expect(JSON.stringify(await check(['alice'], { errors: ours }))).not.toContain('_authz');
  });
});

describe('numbers and names', () => {
  const BIG = '9007199254740993';
  const raw = (stage: string, fields: string, entries = {}) =>
    postText(
      `{"version":1,"stage":"${stage}","headers":${JSON.stringify(ALICE)},"context":${JSON.stringify({ entries })},${fields}}`,
    );

  it('keep their digits in a rewritten request', async () => {
    const variables = `{"a":${BIG},"b":[1.0,1e400,-0],"c":{"2":1,"1":2}}`;
    const { body } = await routerRequest(`{"query":"${POST}","variables":${variables}}`);
    expect(body).toContain('owner');
    expect(body).toContain(`"variables":${variables}`);
  });

  it('keep their digits and order in a response that is rebuilt', async () => {
    const { entries } = await begin('{ post { extra } }', ALICE);
    const extra = `{"2":${BIG},"1":[-${BIG},1.0,1E2,0.10],"s":"${BIG}"}`;
    const { text } = await raw(
      'SupergraphResponse',
      `"body":{"data":{"post":{"extra":${extra},"owner":"alice"}}}`,
      entries,
    );
    expect(text).toContain(`"body":{"data":{"post":{"extra":${extra}}}}`);
  });

  it('reach rules of both stages unrounded', async () => {
    seen.length = 0;
    const query = `query ($id: ID, $key: Big) { account(id: $id, key: ${BIG}) later(id: ${BIG}, key: $key) }`;
    const { body } = await raw(
      'SupergraphRequest',
      `"body":{"query":"${query}","variables":{"id":${BIG},"key":${BIG}}}`,
    );
    await raw(
      'SupergraphResponse',
      `"body":{"data":{"account":1,"later":${BIG}}}`,
      body.context.entries,
    );
    const args = { id: BIG, key: BigInt(BIG) };
    expect(seen.map((call) => [call.args, call.value])).toEqual([
      [args, undefined],
      [args, BigInt(BIG)],
    ]);
  });

  it.each(['__proto__', 'constructor'])(
    'treat %s as an ordinary alias and variable',
    async (name) => {
      seen.length = 0;
      const query = `query ($${name}: ID) { later(id: $${name}) ${name}: post { ${name}: title } }`;
      const respond = async (headers: object, variables: object) => {
        const { entries } = await begin(query, headers, { variables });
        const body = `"body":{"data":{"later":1,"${name}":{"${name}":"T","owner":"alice"}}}`;
        return (await raw('SupergraphResponse', body, entries)).text;
      };
      expect(await respond(ALICE, { [name]: '7' })).toContain(
        `{"later":1,"${name}":{"${name}":"T"}}`,
      );
      expect(await respond(BOB, {})).toContain('"break":403');
      expect(seen.map(({ args }) => args)).toEqual([{ id: '7' }, {}]);
    },
  );
});
