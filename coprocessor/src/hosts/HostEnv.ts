import type { StagePipeline } from '../pipeline';
import type { JsonObject } from '../support/objects';
import type { Manifest } from './apollo/Manifest';
import type { PersistedTexts } from './apollo/PersistedTexts';

/** Notices a stage that the router never calls, which no single request can show. */
export interface StageAlarm {
  /** A call is due. `fix` says what to add to the router's config if none comes. */
  expected(fix: string): void;
  arrived(): void;
}

/** What the routers' stages share. Nothing in it belongs to one request. */
export interface HostEnv {
  readonly pipeline: StagePipeline;
  readonly responseAlarm: StageAlarm;
  readonly analysisAlarm: StageAlarm;
  readonly persisted: PersistedTexts;
  manifest: Manifest | undefined;
}

/** One call from a router. Only `stage` is sure to be there; its config decides the rest. */
export interface Payload {
  readonly stage: string;
  readonly id?: unknown;
  readonly body?: unknown;
  readonly headers?: unknown;
  readonly method?: unknown;
  readonly context?: unknown;
  readonly path?: unknown;
  readonly sdl?: unknown;
}

/** Any status but 200 makes the router fail the client's request. */
export interface StageAnswer {
  readonly status: number;
  readonly reply: object;
}

/** Routers treat an empty name as none. */
export function operationNameOf({ operationName }: JsonObject): string | undefined {
  return typeof operationName === 'string' && operationName !== '' ? operationName : undefined;
}
