import { Counter, Gauge, Registry } from 'prom-client';
import { StageTimes } from './StageTimes';

/** One coprocessor's Prometheus metrics. No label holds text that a client chose. */
export class Metrics {
  readonly registry = new Registry();

  readonly stageTimes = new StageTimes(this.registry);
  readonly denials = this.counter('denials', 'Denied values and requests.', [
    'coordinate',
    'rule',
    'action',
    'dry_run',
  ]);
  readonly refusals = this.counter('refusals', 'Requests failed other than by a denial.', [
    'stage',
    'code',
  ]);
  readonly checksPromised = this.counter(
    'response_checks_promised',
    'Requests let through on condition that their response is checked.',
  );
  readonly checksReturned = this.counter(
    'response_checks_returned',
    'Responses, chunks and events that came back to be checked.',
  );
  readonly loads = this.counter('loads', 'Loads of a supergraph or manifest.', ['what', 'result']);
  readonly keySetFetches = this.counter('key_set_fetches', "Fetches of an issuer's key set.", [
    'issuer',
    'result',
  ]);

  readonly responseStageMissing = this.flag(
    'response_stage_missing',
    'Set while promised response checks are not coming back, so that guarded data may be leaking.',
  );
  readonly analysisStageMissing = this.flag(
    'analysis_stage_missing',
    'Set while Hive Router runs operations without graphql.analysis, which alone stops those over WebSocket.',
  );
  readonly policyStale = this.flag(
    'policy_stale',
    'Set while the newest supergraph has no valid policy.',
  );
  readonly keySetFailing = this.flag(
    'key_set_failing',
    "Set while the last fetch of an issuer's key set has failed.",
    ['issuer'],
  );

  constructor(planCacheBytes: () => number) {
    new Gauge({
      name: 'authz_plan_cache_bytes',
      help: 'Estimated size of the cached plans.',
      registers: [this.registry],
      collect() {
        this.set(planCacheBytes());
      },
    });
  }

  private counter(name: string, help: string, labelNames: string[] = []): Counter {
    return new Counter({
      name: `authz_${name}_total`,
      help,
      labelNames,
      registers: [this.registry],
    });
  }

  private flag(name: string, help: string, labelNames: string[] = []): Gauge {
    return new Gauge({
      name: `authz_${name}`,
      help,
      labelNames,
      aggregator: 'max',
      registers: [this.registry],
    });
  }
}
