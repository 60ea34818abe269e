import { postExecRule, preExecRule } from 'supergraph-authz';
import type { HostFactory } from './Host';
import { useGraph } from './useGraph';

/** Changes every list and object in reach. */
function wreck(value: any): true {
  if (typeof value !== 'object' || value === null) return true;
  for (const key of Object.keys(value)) {
    wreck(value[key]);
    value[key] = 'wrecked';
  }
  if (Array.isArray(value)) value.pop();
  return true;
}

export function isolation(createHost: HostFactory) {
  describe.each([false, true])('a rule that changes its values, with strict: %s', (strict) => {
    const seen: string[] = [];
    const look = (...values: unknown[]) => seen.push(JSON.stringify(values)) > 0;
    const selectionSet = '{ tags meta author { name } }';
    const both = (make: any) => [make(wreck), make(look)];
    const [Pre, PreSpy] = both((act: any) => preExecRule()((_, args) => act(args)));
    const post = (options: object) =>
      both((act: any) => postExecRule(options)((_, ...values) => act(values)));
    const [[Bare, BareSpy], [Selects, SelectsSpy]] = [post({}), post({ selectionSet })];
    const all = '@authz(rules: [Pre, PreSpy, Bare, BareSpy, Selects, SelectsSpy])';
    const data = () => ({ tags: ['a', 'b'], meta: { list: [1] }, author: { name: 'n' } });
    const { ask } = useGraph(
      createHost,
      `scalar Json
      type User { name: String }
      type Post ${all} { tags: [String] ${all}, meta: Json ${all}, author: User ${all} }
      type Query {
        post: Post
        echo(ids: [Int] = [1, 2], json: Json): String @authz(rules: [Pre, PreSpy, Bare, BareSpy])
      }`,
      { post: data(), echo: (args: object) => JSON.stringify(args) },
      { strict, rules: { Pre, PreSpy, Bare, BareSpy, Selects, SelectsSpy } },
    );
    afterEach(() => {
      expect(seen.length).toBeGreaterThan(0);
      expect(seen.splice(0).join()).not.toContain('wrecked');
    });

    it('changes no data', async () => {
      for (let turn = 0; turn < 2; turn++) {
        const { data: got } = await ask('{ post { tags meta author { name } } }');
        expect(got).toEqual({ post: data() });
      }
    });

    it('changes no default and no variable', async () => {
      const query = 'query ($json: Json) { echo(json: $json) }';
      for (let turn = 0; turn < 2; turn++) {
        const { data: got } = await ask({ query, variables: { json: { list: [1] } } });
        expect(JSON.parse(got.echo)).toEqual({ ids: [1, 2], json: { list: [1] } });
      }
    });
  });
}
