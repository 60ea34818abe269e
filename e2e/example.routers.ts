import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { apolloStages, overHttp } from '../coprocessor/src/__tests__/fakeRouter';
import { apolloExecutor } from '../coprocessor/src/__tests__/routers/apolloExecutor';
import {
  ROUTER_ENV,
  startApollo,
  startHive,
  type Router,
} from '../coprocessor/src/__tests__/routers/startRouter';
import { scratch } from '../supergraph/__tests__/scratch';
import { ComposeStack, SUBGRAPHS } from './__tests__/ComposeStack';
import { get, headersOf, post, VERDICTS } from './__tests__/exampleRequests';
import { ROOT } from './__tests__/launch';

const read = (file: string) => readFileSync(join(ROOT, file), 'utf8');
const supergraph = read('supergraph/example/supergraph.graphql');

let stack: ComposeStack;
let hive: Router;
let apollo: Router;

beforeAll(async () => {
  stack = await ComposeStack.create();
  await Promise.all([...SUBGRAPHS, 'coprocessor' as const].map((service) => stack.start(service)));
  const urls = SUBGRAPHS.map((name) => [name, stack.url(name)]);
  hive = await startHive(supergraph, parse(read('supergraph/example/hive.yaml')), {
    AUTHZ_COPROCESSOR_URL: stack.url('coprocessor'),
    AUTHZ_COPROCESSOR_TIMEOUT: '30s',
    ...Object.fromEntries(urls.map(([name, url]) => [`${name.toUpperCase()}_URL`, url])),
  });
  apollo = await startApollo(supergraph, {
    override_subgraph_url: Object.fromEntries(urls),
    headers: parse(read('supergraph/example/router.yaml')).headers,
  });
});
afterAll(() => Promise.all([hive?.close(), apollo?.close()]));

describe.each(VERDICTS)('%s, for %s', (_, caller, query, expected) => {
  test('on Hive Router', async () => {
    expect(await post(hive.url, caller, query)).toEqual(expected);
    expect(await get(hive.url, caller, query)).toEqual(expected);
  });

  test('on Apollo Router', async () => {
    const coprocessor = overHttp(stack.url('coprocessor').slice(0, -1));
    const send = apolloStages(coprocessor, apolloExecutor(apollo.url), supergraph);
    const { status, body } = await send({ query, headers: headersOf(caller) });
    expect({ status, body }).toEqual(expected);
  });
});

describe('router config validate', () => {
  const validate = (yaml: string) => {
    const file = join(scratch({ 'router.yaml': yaml }), 'router.yaml');
    const { status, stderr } = spawnSync('router', ['config', 'validate', file], {
      env: ROUTER_ENV,
    });
    return status === 0 ? 'valid' : String(stderr);
  };

  test("accepts the example's file, and not one with a wrong key", () => {
    const yaml = read('supergraph/example/router.yaml');
    expect(validate(yaml)).toBe('valid');
    expect(validate(yaml.replace('timeout:', 'timeoutt:'))).toContain('timeoutt');
  });

  test('accepts what init writes', () => {
    const cwd = scratch({});
    spawnSync(process.execPath, [join(ROOT, 'dist/cli/main.js'), 'init'], { cwd });
    expect(validate(readFileSync(join(cwd, 'router.yaml'), 'utf8'))).toBe('valid');
  });

  // Hive Router's blocks are told by their `stages`.
  const blocks = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)]
    .flatMap((file) => read(file).match(/(?<=```yaml\n)[^`]+/g) ?? [])
    .filter((block) => /^(coprocessor|headers):/m.test(block) && !block.includes('stages:'));

  test('accepts each block that the manual shows', () => {
    expect(blocks.length).toBeGreaterThan(1);
    expect(blocks.map(validate)).toEqual(blocks.map(() => 'valid'));
  });
});
