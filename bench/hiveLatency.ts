import assert from 'node:assert/strict';
import { composeServices } from '@apollo/composition';
import { parse } from 'graphql';
import { parse as parseYaml } from 'yaml';
import { HIVE_COPROCESSOR_BLOCK } from '../cli/review/init/starterRouters';
import { assertRejected } from './assertRejected';
import { describeBuild, findHiveRouter, startHiveRouter } from './hiveRouter';
import { figure, interleave, quantile, type Row } from './measure';
import { IS_PROFILED, scaled } from './options';
import { GUEST, READER, STRANGER, tokenFor } from './policies';
import { postJson } from './postJson';
import { POSTS, postsQuery } from './posts';
import { Processes } from './Processes';

const REQUESTS = scaled(1000);
const WARM_UP_REQUESTS = scaled(1000);

const CASES = [
  { label: 'pre-exec', query: '{ total }', denied: [GUEST] },
  { label: 'post-100', query: postsQuery(100), denied: [GUEST, STRANGER] },
];

/** One request at a time through the real Hive Router, with and without the coprocessor. */
export async function hiveLatency(name: string): Promise<Row[]> {
  const binary = findHiveRouter();
  if (!binary) {
    const from = 'hive_router is not on the PATH. Run: npm run routers:install';
    console.error(`SKIPPED: ${from}`);
    return [{ measure: 'Latency added through Hive Router', figure: 'SKIPPED', from }];
  }
  return Processes.during(async (processes) => {
    const { url } = await processes.server('subgraph');
    const sdl = composeServices([
      { name: 'posts', url, typeDefs: parse(POSTS.sdl) },
    ]).supergraphSdl!;
    const ours = await processes.serve(sdl, 'POSTS_POLICY');
    const { coprocessor } = parseYaml(HIVE_COPROCESSOR_BLOCK) as { coprocessor: object };
    const plain = await startHiveRouter(processes, binary, sdl);
    const guarded = await startHiveRouter(processes, binary, sdl, {
      coprocessor: { ...coprocessor, url: ours.url },
    });

    const rows: Row[] = [];
    for (const { label, query, denied } of CASES) {
      const body = JSON.stringify({ query });
      const expected = POSTS.answer(query);
      const headers = { authorization: tokenFor(READER) };
      const timer = (router: string) => async (): Promise<number> => {
        const start = performance.now();
        const answer = await postJson(router, body, headers);
        const elapsed = performance.now() - start;
        assert.equal(answer, expected);
        return elapsed;
      };
      const timers = { plain: timer(plain), guarded: timer(guarded) };
      const times = await interleave(timers, REQUESTS, WARM_UP_REQUESTS);
      if (IS_PROFILED) {
        await ours.profileDuring(`${name}-${label}`, async () => {
          for (let turn = 0; turn < REQUESTS; turn++) await timers.guarded();
        });
      }
      for (const claims of denied) {
        assertRejected(await postJson(guarded, body, { authorization: tokenFor(claims) }));
      }

      for (const share of [0.5, 0.99]) {
        const [slow, fast] = [quantile(times.guarded, share), quantile(times.plain, share)];
        rows.push({
          measure: `Latency added at p${share * 100}, ${label}`,
          figure: `${figure(slow - fast)} ms`,
          from: `${figure(slow)} ms beside ${figure(fast)}; ${describeBuild(binary)}`,
        });
      }
    }
    return rows;
  });
}
