import assert from 'node:assert/strict';
import { GCProfiler } from 'node:v8';
import { Service } from '../coprocessor/src/server/Service';
import { handleStage } from '../coprocessor/src/hosts/handleStage';
import { collectGarbage, figure, interleave, median, paired, type Row } from './measure';
import { Processes } from './Processes';
import { recordStages, unguardedAnswer } from './stagePayloads';
import { CONFIG, READER, tokenFor, TYPE_DEFS } from './workload';

const MB = 1e6;
const MAX_GROWTH = 12;

type Work = () => Promise<unknown>;

/** What ten times the data, and ten times the schema, cost. */
export async function growth(): Promise<Row[]> {
  const [few, many] = [await responseOf(10_000), await responseOf(100_000)];
  const json = await compare(
    'The same text through JSON.parse and stringify alone',
    'ms',
    time,
    few.json,
    many.json,
  );
  const [small, large] = [startWith(500), startWith(5000)];
  const ready = await timeToReady(5000);
  return [
    await compare(
      '10,000 to 100,000 objects, time, back to back',
      'ms',
      elapsed,
      few.stage,
      many.stage,
    ),
    await compare(
      '10,000 to 100,000 objects, time, after a full collection',
      'ms',
      time,
      few.stage,
      many.stage,
    ),
    { measure: json.measure, figures: json.figures },
    await compare(
      '10,000 to 100,000 objects, memory allocated',
      'MB',
      allocated,
      few.stage,
      many.stage,
    ),
    await compare('500 to 5,000 types, time', 'ms', time, small, large),
    await compare('500 to 5,000 types, memory kept', 'MB', retained, small, large),
    {
      measure: '5,000 types, from starting serve to listening',
      figures: `${figure(ready)} s`,
      goal: { text: '< 3 s', met: ready < 3 },
    },
  ];
}

async function compare(
  measure: string,
  unit: string,
  gauge: (work: Work) => Promise<number>,
  small: Work,
  large: Work,
): Promise<Row> {
  // A lone small run would leave its garbage to the next, so time is taken over equal amounts.
  const isTimed = unit === 'ms';
  const repeats = isTimed ? 10 : 1;
  const repeated = async (): Promise<unknown> => {
    for (let turn = 1; turn < repeats; turn++) await small();
    return small();
  };
  const sides = { small: async () => (await gauge(repeated)) / repeats, large: () => gauge(large) };
  const results = await interleave(sides, isTimed ? 21 : 3, 1);
  const ratio = paired(results.large, results.small, (a, b) => a / b);
  return {
    measure,
    figures: `${figure(median(results.small))} to ${figure(median(results.large))} ${unit} (ratio ${ratio.toFixed(1)})`,
    goal: { text: `ratio ≤ ${MAX_GROWTH}`, met: ratio <= MAX_GROWTH },
  };
}

function time(work: Work): Promise<number> {
  collectGarbage();
  return elapsed(work);
}

async function elapsed(work: Work): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** All that the work allocates, which bounds its peak whenever the collector happens to run. */
async function allocated(work: Work): Promise<number> {
  collectGarbage();
  const before = process.memoryUsage().heapUsed;
  const profiler = new GCProfiler();
  profiler.start();
  await work();
  const freed = profiler
    .stop()
    .statistics.map(
      (gc) => gc.beforeGC.heapStatistics.usedHeapSize - gc.afterGC.heapStatistics.usedHeapSize,
    );
  return freed.reduce((sum, bytes) => sum + bytes, process.memoryUsage().heapUsed - before) / MB;
}

async function retained(work: Work): Promise<number> {
  collectGarbage();
  const before = process.memoryUsage().heapUsed;
  const kept = await work();
  collectGarbage();
  const after = process.memoryUsage().heapUsed;
  assert.ok(kept);
  return (after - before) / MB;
}

/** The response stage, from text to text, with a field to remove from each object. */
async function responseOf(count: number): Promise<Record<'stage' | 'json', Work>> {
  const { env } = new Service({ ...CONFIG, supergraphSdl: TYPE_DEFS, logLevel: 'silent' });
  const call = async (payload: string): Promise<string> => (await handleStage(env, payload)).json;
  const query = `{ posts(count: ${count}) { id title } }`;
  const { payloads, replies, response } = await recordStages(call, query, tokenFor(READER));
  assert.equal(response, unguardedAnswer(query));
  return {
    stage: async () => assert.ok((await call(payloads[2]!)) === replies[2]),
    json: () =>
      Promise.resolve(assert.ok(JSON.stringify(JSON.parse(payloads[2]!)) === payloads[2])),
  };
}

function startWith(types: number): Work {
  const supergraphSdl = supergraphWith(types);
  return () => {
    const service = new Service({ ...CONFIG, supergraphSdl, logLevel: 'silent' });
    assert.ok(service.parts.policies.current!.policy.guards.size > 2 * types);
    return Promise.resolve(service);
  };
}

function timeToReady(types: number): Promise<number> {
  const sdl = supergraphWith(types);
  const start = (): Promise<number> =>
    Processes.during(async (processes) => {
      const begun = performance.now();
      await processes.serve(sdl);
      return (performance.now() - begun) / 1000;
    });
  return interleave({ start }, 5, 0).then((results) => median(results.start));
}

/** Entities of six fields behind one interface, each with a post-exec and a pre-exec rule. */
function supergraphWith(types: number): string {
  const entity = (_: unknown, n: number): string => `
    type T${n} implements Node @join__type(graph: A, key: "id") @authz(rules: ["CanSee"]) {
      id: ID!
      ownerId: ID!
      name: String @join__field(graph: A)
      secret: String @authz(rules: ["IsReader"])
      next: T${(n + 1) % types}
      related(first: Int = 10): [Node!]
    }`;
  return `
    schema
      @link(url: "https://specs.apollo.dev/link/v1.0")
      @link(url: "https://specs.apollo.dev/join/v0.5")
      @link(url: "https://specs.supergraph-authz.example/authz/v1.0", import: ["@authz"])
      { query: Query }
    directive @link(url: String, import: [link__Import]) repeatable on SCHEMA
    directive @authz(rules: [authz__Rule!]) repeatable on OBJECT | FIELD_DEFINITION
    directive @join__type(graph: join__Graph!, key: String) repeatable on OBJECT
    directive @join__field(graph: join__Graph) repeatable on FIELD_DEFINITION
    scalar link__Import
    scalar authz__Rule
    enum join__Graph { A }
    interface Node { id: ID! }
    ${TYPE_DEFS}
    ${Array.from({ length: types }, entity).join('')}`;
}
