import { buildSchema, parse, validate } from 'graphql';
import { deny, postExecRule } from 'supergraph-authz';
import { supergraphOf } from '../__tests__/supergraphOf';
import { compilePolicy } from '../policy/compilePolicy';
import { readSupergraph } from '../policy/readSupergraph';
import { undoRewrite } from './rewriteText';
import { TextPlanner } from './TextPlanner';

const sdl = supergraphOf(`
  type Tree @authz(rules: [Reads]) { id: ID, a: Tree, b: Tree, secret(x: Int): Int @authz(rules: [deny]) }
  type Query { tree: Tree }`);
const Reads = postExecRule({ selectionSet: '{ id }' })(() => true);
const policy = compilePolicy(readSupergraph(sdl), { rules: { Reads, deny } });
const planner = () =>
  new TextPlanner({ onDeny: 'mask', tokens: 15_000, depth: 500, cacheBytes: 1e7 });

/** Each fragment spreads the next one twice, so that the operation unfolds to 2^levels fields. */
function doubling(levels: number) {
  const fragments = Array.from(
    { length: levels },
    (_, n) => `fragment F${n} on Tree { a { ...F${n + 1} } b { ...F${n + 1} } }`,
  );
  return `{ tree { ...F0 } } ${fragments.join(' ')} fragment F${levels} on Tree { secret }`;
}

test('a plan and its rewrite grow with the document, however fragments reuse each other', () => {
  const [small, large] = [15, 150].map((levels) => planner().plan(policy, 'id', doubling(levels)));
  expect(large.plan.size).toBeLessThan(11 * small.plan.size);
  expect(large.rewritten!.length).toBeLessThan(12 * small.rewritten!.length);
  expect(validate(buildSchema(sdl), parse(small.rewritten!))).toEqual([]);
});

test('an operation is planned once, and every planner writes the same text', () => {
  const one = planner();
  const query = 'query ($x: Int) { tree { secret(x: $x) } }';
  expect(one.plan(policy, 'id', query)).toBe(one.plan(policy, 'id', query));
  const { rewritten } = one.plan(policy, 'id', query);
  expect(planner().plan(policy, 'id', query).rewritten).toBe(rewritten);
  expect(undoRewrite(rewritten!)).toBe(query);
});

test('no operation name can stand in for part of another text in the cache', () => {
  const one = planner();
  const query = 'query A { tree { id } } query B { tree { secret } }';
  expect(one.plan(policy, 'id', query, 'A').rewritten).toBeUndefined();
  expect(one.plan(policy, 'id', query, 'B').rewritten).toContain('@include');
  expect(() => one.plan(policy, 'id', query.slice(6), 'A query')).toThrow('Syntax Error');
});

test.each(['[[5,1],[0,1]]', '[[0,-1]]', '[["0",1]]', '[[0,1,7]]', '[oops]]'])(
  'a comment that ends in %s is not taken for a rewrite',
  (splices) =>
    expect(undoRewrite(`{ tree { id } }\n# supergraph-authz ${splices}`)).toBeUndefined(),
);
