import type { Logger } from 'pino';
import type { DecisionRecord } from '../enforce/logRecords';
import { UnauthenticatedError, UnauthorizedError } from '../rules/errors';
import type { Observer, Settings } from '../stages/StageEnv';
import { messageOf } from '../support/messageOf';
import { Refusal } from '../support/Refusal';
import type { Metrics } from './Metrics';

/** Turns what the stages decide into log lines and metrics, and raises the response alarm. */
export class Telemetry implements Observer {
  private unanswered = 0;
  private alarm: NodeJS.Timeout | undefined;
  private alarmed = false;

  constructor(
    private readonly log: Logger,
    private readonly metrics: Metrics,
    private readonly alarmSettings: NonNullable<Settings['responseAlarm']> = {},
  ) {}

  denied(record: DecisionRecord): void {
    const { coordinate, rule, action, dryRun, count } = record;
    this.metrics.denials.inc({ coordinate, rule, action, dry_run: String(dryRun) }, count);
    this.log.info(record, 'denied');
  }

  refused(stage: string, cause: unknown): void {
    let code = 'INTERNAL_SERVER_ERROR';
    if (cause instanceof Refusal) {
      code = cause.code;
      // graphql-js quotes the client's variables and literals, which the log must not hold.
      const reason = cause.graphqlErrors.length > 0 ? undefined : cause.message;
      this.log[cause.status >= 500 ? 'error' : 'info'](
        { stage, code, reason, err: cause.cause },
        'refused',
      );
    } else if (cause instanceof UnauthenticatedError || cause instanceof UnauthorizedError) {
      code = cause instanceof UnauthorizedError ? 'FORBIDDEN' : 'UNAUTHENTICATED';
      this.log.info({ stage, code, reason: messageOf(cause.cause ?? cause) }, 'refused');
    } else {
      this.log.error({ stage, code, err: cause }, 'failed');
    }
    this.metrics.refusals.inc({ stage, code });
  }

  /**
   * Another replica may get any one response, so single checks cannot be matched up. But a long
   * run of promises with no response at all means that the router does not call the stage.
   */
  checkPromised(): void {
    const { checks = 20, seconds = 10 } = this.alarmSettings;
    this.metrics.checksPromised.inc();
    if (++this.unanswered < checks || this.alarm) return;
    this.alarm = setTimeout(() => this.raiseAlarm(), seconds * 1000).unref();
  }

  checkReturned(): void {
    this.metrics.checksReturned.inc();
    this.close();
    this.unanswered = 0;
    if (!this.alarmed) return;
    this.alarmed = false;
    this.metrics.responseStageMissing.set(0);
    this.log.info('Response checks are coming back again.');
  }

  close(): void {
    clearTimeout(this.alarm);
    this.alarm = undefined;
  }

  private raiseAlarm(): void {
    this.alarm = undefined;
    this.alarmed = true;
    this.metrics.responseStageMissing.set(1);
    this.log.error(
      { unanswered: this.unanswered },
      'GUARDED DATA MAY BE LEAKING: responses that need a check are not coming back. Add ' +
        'coprocessor.supergraph.response, with body: true and context: all, to router.yaml.',
    );
  }
}
