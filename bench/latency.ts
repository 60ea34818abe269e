import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { composeServices } from '@apollo/composition';
import { parse } from 'graphql';
import { parse as parseYaml, stringify } from 'yaml';
import { figure, interleave, quantile, type Row } from './measure';
import { postJson, Processes } from './Processes';
import { unguardedAnswer } from './stagePayloads';
import { READER, tokenFor, TYPE_DEFS } from './workload';

const REQUESTS = 2000;
const ROUTER_YAML = join(__dirname, '../../supergraph/example/router.yaml');

/** One request at a time through the local gateway, with and without the coprocessor. */
export function latency(): Promise<Row[]> {
  return Processes.during(async (processes) => {
    const subgraph = {
      name: 'posts',
      url: await processes.server('subgraph'),
      typeDefs: parse(TYPE_DEFS),
    };
    const sdl = composeServices([subgraph]).supergraphSdl!;
    const { coprocessor } = parseYaml(readFileSync(ROUTER_YAML, 'utf8')) as { coprocessor: object };
    const yaml = stringify({ coprocessor: { ...coprocessor, url: await processes.serve(sdl) } });
    const plain = await processes.gateway(sdl, '{}');
    const guarded = await processes.gateway(sdl, yaml);
    const headers = { authorization: tokenFor(READER) };

    const rows: Row[] = [];
    for (const [measure, query] of [
      ['pre-exec rule', '{ total }'],
      ['post-exec rule on 100 objects', '{ posts(count: 100) { id title } }'],
    ] as const) {
      const body = JSON.stringify({ query });
      const expected = unguardedAnswer(query);
      assert.match(await postJson(guarded, body), /FORBIDDEN/);
      const timer = (url: string) => async (): Promise<number> => {
        const start = performance.now();
        const answer = await postJson(url, body, headers);
        const elapsed = performance.now() - start;
        assert.equal(answer.trim(), expected);
        return elapsed;
      };
      const times = await interleave(
        { plain: timer(plain), guarded: timer(guarded) },
        REQUESTS,
        REQUESTS,
      );
      const compare = (share: number): string => {
        const [ours, theirs] = [quantile(times.guarded, share), quantile(times.plain, share)];
        return `p${share * 100} ${figure(ours)} ms beside ${figure(theirs)} (ratio ${(ours / theirs).toFixed(2)})`;
      };
      rows.push({ measure, figures: `${compare(0.5)}; ${compare(0.99)}` });
    }
    return rows;
  });
}
