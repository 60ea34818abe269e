import assert from 'node:assert/strict';
import { figure, type Row } from './measure';
import { scaled } from './options';
import { READER, tokenFor } from './policies';
import { POSTS } from './posts';
import { Processes } from './Processes';
import { recordStages } from './recordStages';

/** Enough to fill the caches before the second half. */
const OPERATIONS = scaled(24_000);
const SAMPLES = 40;
const CLIENTS = 8;
const MB = 1e6;

/** The resident size of `serve` while every operation and every token is new to it. */
export function memory(): Promise<Row[]> {
  return Processes.during(async (processes) => {
    const { url, call } = await processes.serve(POSTS.sdl, 'POSTS_POLICY');
    const resident: number[] = [];
    let next = 0;

    const client = async (until: number): Promise<void> => {
      while (next < until) {
        const n = next++;
        const query = `query Op${n} { list${n}: posts(count: 1) { id } }`;
        const token = tokenFor({ ...READER, jti: `token-${n}` });
        const { response } = await recordStages(call, POSTS, query, token);
        assert.equal(response, `{"data":{"list${n}":[{"id":"post-0"}]}}`);
      }
    };
    for (let sample = 1; sample <= SAMPLES; sample++) {
      const until = (OPERATIONS * sample) / SAMPLES;
      await Promise.all(Array.from({ length: CLIENTS }, () => client(until)));
      const metrics = await (await fetch(`${url}/metrics`)).text();
      resident.push(Number(/^process_resident_memory_bytes (\d+)/m.exec(metrics)![1]) / MB);
    }

    const quarter = SAMPLES / 4;
    const peaks = [0, 1, 2, 3].map((n) =>
      Math.max(...resident.slice(n * quarter, (n + 1) * quarter)),
    );
    const isFlat = peaks[3]! <= 1.1 * Math.max(peaks[0]!, peaks[1]!);
    return [
      {
        measure: `Resident size over ${figure(OPERATIONS)} new operations and tokens`,
        figure: `${figure(Math.max(...peaks))} MB`,
        from: `highest in each quarter: ${peaks.map(figure).join(', ')}`,
        goal: { text: 'flat, < 300', met: isFlat && Math.max(...peaks) < 300 },
      },
    ];
  });
}
