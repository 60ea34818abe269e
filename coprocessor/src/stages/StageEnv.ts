import type { AuthzConfig, Claims, Limits, RequestHeaders } from '../config';
import type { DecisionRecord } from '../enforce/logRecords';
import type { RuleHost } from '../enforce/RuleRunner';
import type { Identify } from '../identity/Identity';
import type { TextPlanner } from '../plan/TextPlanner';
import type { Manifest } from './Manifest';
import type { PersistedTexts } from './PersistedTexts';
import type { PolicyStore } from './PolicyStore';

/** A checked config, with its defaults filled in. */
export interface Settings extends AuthzConfig {
  readonly limits: Limits;
  readonly ruleTimeoutMs: number;
  readonly contextHeaders: readonly string[];
}

/** Hears what the stages decide, for logs and metrics. */
export interface Observer {
  denied(record: DecisionRecord): void;
  /** A request was failed for a reason other than a rule's denial. */
  refused(stage: string, cause: unknown): void;
  checkPromised(): void;
  checkReturned(): void;
}

/** What the stages share. Nothing in it belongs to one request. */
export interface StageEnv {
  readonly settings: Settings;
  readonly policies: PolicyStore;
  readonly planner: TextPlanner;
  readonly identify: Identify;
  readonly persisted: PersistedTexts;
  manifest: Manifest | undefined;
  readonly observer: Observer;
}

export interface Caller {
  readonly claims: Claims | undefined;
  readonly headers: RequestHeaders;
}

export function ruleHost({ context, ruleTimeoutMs }: Settings, caller: Caller): RuleHost {
  // `@policy` names and the operation's rules run in turn, and share one context.
  let built: { value: unknown } | undefined;
  return {
    context: () => (built ??= { value: context ? context(caller) : { user: caller.claims } }).value,
    timeoutMs: ruleTimeoutMs,
  };
}
