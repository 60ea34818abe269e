import { buildSchema, GraphQLError, parse } from 'graphql';
import { deny, postExecRule, wrapExecuteFn } from 'supergraph-authz';
import { inMemory, sha256 } from '../fakeRouter';
import { supergraphOf } from '../supergraphOf';
import { repeat } from './repeat';

const supergraphSdl = supergraphOf(`
  scalar Json
  input Filter { ${repeat(50, (n) => `f${n}: Int = 1`)} }
  type Row @authz(rules: [Visible]) { id: ID, text: String, visible: Boolean }
  type User { email: String @authz(rules: [deny]) }
  type Query { rows: [Row], users: [User], open(x: Int, json: Json, filters: [Filter], grid: [[[Int]]]): Int }`);
const rules = {
  deny,
  Visible: postExecRule({ selectionSet: '{ visible }' })((_, __, row) => row.visible),
};
const config = { rules, onDeny: 'mask', limits: { work: 100_000 } } as const;
const TOO_MUCH = 'AUTHZ_LIMIT_EXCEEDED';

describe('across stages', () => {
  const call = inMemory({ ...config, supergraphSdl });
  const stage = (name: string, body: unknown) =>
    call({ version: 1, stage: name, method: 'POST', context: { entries: {} }, body });
  const batch = async (entries: object[]) => {
    const { control, body } = await stage('RouterRequest', JSON.stringify(entries));
    return control === 'continue' ? control : JSON.parse(body).errors[0].extensions.code;
  };
  const decide = async (query: string, variables = {}) => {
    const { control, body } = await stage('SupergraphRequest', { query, variables });
    return control === 'continue' ? control : body.errors[0].extensions.code;
  };

  test('a batch pays for the text that each of its hashes stands for', async () => {
    const query = `{ rows { id } } #${'x'.repeat(20_000)}`;
    const extensions = { persistedQuery: { version: 1, sha256Hash: sha256(query) } };
    expect(await batch([{ query, extensions }, { extensions }])).toBe('continue');
    expect(await batch(Array(100).fill({ extensions }))).toBe(TOO_MUCH);
  });

  test('a batch pays for validating its invalid entries', async () => {
    const entry = { query: `{ ${'open '.repeat(1000)} unknown }` };
    expect(await batch([entry, entry])).toBe('continue');
    expect(await batch(Array(100).fill(entry))).toBe(TOO_MUCH);
  });

  test("a variable's type cannot wrap each item in hundreds of lists", async () => {
    const nested = (depth: number) =>
      `query ($v: ${'['.repeat(depth)}Int${']'.repeat(depth)} = [1, 2]) { open(json: { a: $v }) }`;
    expect(await decide(nested(8))).toBe('continue');
    expect(await decide(nested(9))).toBe('GRAPHQL_VALIDATION_FAILED');
  });

  test.each([
    ['defaults', 'query ($v: [Filter]) { open(filters: $v) }', {}],
    ['lists', 'query ($v: [[[Int]]]) { open(grid: $v) }', 1],
  ])('a variable pays for the %s that coercion adds to each item', async (_, query, item) => {
    expect(await decide(query, { v: Array(100).fill(item) })).toBe('continue');
    expect(await decide(query, { v: Array(20_000).fill(item) })).toBe(TOO_MUCH);
  });

  test('an error names only the first few of its places', async () => {
    const { body } = await stage('SupergraphRequest', {
      query: `\n\n{ open(${'x: 1 '.repeat(1000)}) }`,
    });
    expect(body.errors[0].locations).toEqual(
      [8, 13, 18, 23].map((column) => ({ line: 3, column })),
    );
  });
});

describe('in-process', () => {
  const schema = buildSchema(supergraphSdl);
  const run = (query: string, response: object, more = {}): any =>
    wrapExecuteFn(() => response, { ...config, ...more })({ schema, document: parse(query) });
  const codeOf = (...given: Parameters<typeof run>) => run(...given).errors?.[0].extensions.code;

  test('fields that share a key pay for the arguments that have to be compared', () => {
    const query = (count: number) => `{ ${`open(json: "${'x'.repeat(500)}") `.repeat(count)} }`;
    expect(codeOf(query(5), { data: { open: 1 } })).toBeUndefined();
    expect(codeOf(query(100), { data: { open: 1 } })).toBe(TOO_MUCH);
  });

  test('masked aliases times items are refused', () => {
    const query = `{ users { ${repeat(400, (n) => `a${n}: email`)} } }`;
    expect(codeOf(query, { data: { users: [{}] } })).toBe('FORBIDDEN');
    expect(codeOf(query, { data: { users: Array(300).fill({}) } })).toBe(TOO_MUCH);
  });

  test('a dry run does not search the items again for each error about all of them', () => {
    const rows = [{ text: 'T', visible: null }, ...Array(300).fill({ text: null, visible: true })];
    const errors = Array(300).fill({ message: 'Down', path: ['rows', '@'] });
    const dryRun = { dryRun: true, logger: { info() {}, error() {} } };
    const find = jest.spyOn(Array.prototype, 'find');
    const result = run('{ rows { text } }', { data: { rows }, errors }, dryRun);
    const searched = find.mock.contexts.reduce((sum: number, list: any) => sum + list.length, 0);
    find.mockRestore();
    expect(result.errors).toHaveLength(300);
    expect(searched).toBeLessThan(10 * rows.length);
  });

  test('a masked value costs no more than in a coprocessor, and has an error of its own', () => {
    const { errors } = run('{ users { email } }', { data: { users: Array(4000).fill({}) } });
    expect(errors).toHaveLength(4000);
    expect(errors[3999]).toBeInstanceOf(GraphQLError);
    expect(errors[3999].extensions).not.toBe(errors[0].extensions);
    expect(errors[3999].toJSON()).toEqual({
      message: 'Unauthorized!',
      path: ['users', 3999, 'email'],
      extensions: { code: 'FORBIDDEN' },
    });
  });
});
