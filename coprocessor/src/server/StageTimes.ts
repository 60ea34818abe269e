import { Histogram, type Registry } from 'prom-client';

const BUCKETS = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.01, 0.05, 0.25, 1];

/** For one stage: how many calls fell in each bucket, with the slowest last, and their time. */
interface Tally {
  readonly counts: number[];
  seconds: number;
}

/** The histogram of stage calls. It counts for itself: `observe` would take a tenth of a quick call. */
export class StageTimes {
  private readonly byStage = new Map<string, Tally>();

  constructor(registry: Registry) {
    const name = 'authz_stage_duration_seconds';
    const help = 'Time from a complete stage payload to its reply.';
    const metric = new Histogram({ name, help, labelNames: ['stage'], registers: [registry] });
    const get = (): object => ({
      name,
      help,
      type: 'histogram',
      aggregator: 'sum',
      values: this.values(name),
    });
    // The registry reads text through the one and JSON, which workers send, through the other.
    Object.assign(metric, { get, getForPromString: get });
  }

  add(stage: string, seconds: number): void {
    let tally = this.byStage.get(stage);
    if (!tally) this.byStage.set(stage, (tally = { counts: [0, ...BUCKETS].fill(0), seconds: 0 }));
    let bucket = 0;
    while (seconds > BUCKETS[bucket]!) bucket++;
    tally.counts[bucket]!++;
    tally.seconds += seconds;
  }

  private values(name: string): object[] {
    return [...this.byStage].flatMap(([stage, { counts, seconds }]) => {
      let total = 0;
      const buckets = counts.map((count, index) => ({
        metricName: `${name}_bucket`,
        labels: { le: BUCKETS[index] ?? '+Inf', stage },
        value: (total += count),
      }));
      const sum = { metricName: `${name}_sum`, labels: { stage }, value: seconds };
      return [...buckets, sum, { metricName: `${name}_count`, labels: { stage }, value: total }];
    });
  }
}
