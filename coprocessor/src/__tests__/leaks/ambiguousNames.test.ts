import { buildSchema, execute, parse } from 'graphql';
import { hasClaim, wrapExecuteFn } from 'supergraph-authz';
import { AUTHZ_DEFINITION } from '../supergraphOf';

const schema = buildSchema(`${AUTHZ_DEFINITION}
  type Query { open: Int, echo(n: Int): Int @authz(rules: [IsAdmin]) }
  type Mutation { open: Int, wipe: Int @authz(rules: [IsAdmin]) }`);
const guarded = wrapExecuteFn(execute, { rules: { IsAdmin: hasClaim('role', 'admin') } });

const spares = (count: number) =>
  Array.from(
    { length: count },
    (_, n) => `query Q${n} { ...F${n} } fragment F${n} on Query { open }`,
  );

async function run(query: string, operationName?: string, role?: string) {
  const effect = jest.fn(() => 1);
  const { errors } = await guarded({
    ...{ schema, document: parse(query), operationName },
    ...{ rootValue: { open: 1, wipe: effect, echo: effect }, contextValue: { user: { role } } },
  });
  return { runs: effect.mock.calls.length, code: errors?.[0].extensions.code };
}

describe.each([0, 18, 19, 100])('with %i spare operations and fragments', (count) => {
  const rest = spares(count).join(' ');

  it.each([
    'query A { open } mutation A { wipe }',
    'mutation A { open } mutation A { wipe }',
    'mutation A { wipe } query A { open }',
    'mutation A { ...M } fragment M on Mutation { wipe } fragment M on Mutation { open }',
    'mutation A { ...M } fragment M on Mutation { open } fragment M on Mutation { wipe }',
    'mutation A { x: wipe @skip(if: false) @skip(if: true) }',
    'query A { x: open x: echo }',
  ])('%s is refused', async (query) => {
    expect(await run(`${query} ${rest}`, 'A')).toEqual({
      runs: 0,
      code: 'GRAPHQL_VALIDATION_FAILED',
    });
  });

  it('distinct names are decided by the rules', async () => {
    const query = `query A { open } mutation B { wipe } ${rest}`;
    expect(await run(query, 'A')).toEqual({ runs: 0, code: undefined });
    expect(await run(query, 'B')).toEqual({ runs: 0, code: 'FORBIDDEN' });
    expect(await run(query, 'B', 'admin')).toEqual({ runs: 1, code: undefined });
  });
});
