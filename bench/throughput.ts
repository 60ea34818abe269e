import assert from 'node:assert/strict';
import { connect } from 'node:net';
import { figure, interleave, median, paired, type Row } from './measure';
import { postJson, Processes } from './Processes';
import { recordStages, unguardedAnswer } from './stagePayloads';
import { READER, tokenFor, TYPE_DEFS } from './workload';

const CONNECTIONS = 16;
const ROUND_MS = 700;
const ROUNDS = 15;

const CASES = [
  { name: 'pre-exec rule', query: '{ total }', goal: 0.85 },
  { name: 'post-exec rule on 100 objects', query: '{ posts(count: 100) { id title } }', goal: 0.6 },
];

/** Operations a second over HTTP, three stage calls each, beside a coprocessor that does nothing. */
export function throughput(): Promise<Row[]> {
  return Processes.during(async (processes) => {
    const urls = {
      baseline: await processes.server('baseline'),
      serve: await processes.serve(TYPE_DEFS),
      createCoprocessor: await processes.server('mounted'),
    };
    const rows: Row[] = [];
    for (const { name, query, goal } of CASES) {
      const record = (url: string, claims: object): ReturnType<typeof recordStages> =>
        recordStages((payload) => postJson(url, payload), query, tokenFor(claims));
      for (const url of [urls.serve, urls.createCoprocessor]) {
        assert.equal((await record(url, READER)).response, unguardedAnswer(query));
        assert.match((await record(url, { sub: 'guest' })).response, /FORBIDDEN/);
      }
      const { payloads, replies } = await record(urls.serve, READER);
      const idle = await Promise.all(payloads.map((payload) => postJson(urls.baseline, payload)));

      const sides = {
        baseline: () => load(urls.baseline, payloads, idle),
        serve: () => load(urls.serve, payloads, replies),
        createCoprocessor: () => load(urls.createCoprocessor, payloads, replies),
      };
      const rates = await interleave(sides, ROUNDS, 3);
      for (const side of ['serve', 'createCoprocessor'] as const) {
        const ratio = paired(rates[side], rates.baseline, (a, b) => a / b);
        rows.push({
          measure: `${name}, ${side}`,
          figures: `${figure(median(rates[side]))} op/s beside ${figure(median(rates.baseline))} (ratio ${ratio.toFixed(2)})`,
          goal: { text: `ratio ≥ ${goal}`, met: ratio >= goal },
        });
      }
    }
    return rows;
  });
}

/** Replays the stages on raw sockets, so the load costs little, and checks every reply's bytes. */
async function load(url: string, payloads: string[], replies: string[]): Promise<number> {
  const head = 'POST / HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\n';
  const requests = payloads.map((body) =>
    Buffer.from(`${head}content-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`),
  );
  const expected = replies.map((reply) => Buffer.from(reply));
  const start = performance.now();
  let calls = 0;

  const drive = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const socket = connect({ host: '127.0.0.1', port: Number(new URL(url).port), noDelay: true });
      let step = 0;
      let received: Buffer = Buffer.alloc(0);
      socket.setTimeout(10_000, () => socket.destroy(new Error(`${url} did not answer in full.`)));
      socket.on('error', reject).write(requests[0]!);
      socket.on('data', (chunk: Buffer) => {
        received = received.length === 0 ? chunk : Buffer.concat([received, chunk]);
        const body = received.indexOf('\r\n\r\n') + 4;
        if (body === 3 || received.length - body < expected[step]!.length) return;
        if (!received.subarray(body).equals(expected[step]!)) {
          return void socket.destroy(new Error(`${url} gave a wrong reply: ${String(received)}`));
        }
        calls++;
        received = received.subarray(0, 0);
        step = (step + 1) % requests.length;
        if (step === 0 && performance.now() - start > ROUND_MS) socket.end(resolve);
        else socket.write(requests[step]!);
      });
    });

  await Promise.all(Array.from({ length: CONNECTIONS }, drive));
  return calls / requests.length / ((performance.now() - start) / 1000);
}
