import { GraphQLError } from 'graphql';
import type { Plan } from '../plan/Plan';
import { watchedRootKeys } from '../plan/planStreaming';
import { rootShape } from '../plan/Shape';
import type { Denial } from '../rules/Expression';
import type { Budget } from '../support/Budget';
import type { MaybePromise } from '../support/maybePromise';
import { getOrCreate, isObject } from '../support/objects';
import { judgesData, type Pending } from './decideRequest';
import type { DenialCount } from './DenialCounts';
import { Denials } from './Denials';
import { errorCost, type Delivery, type ExecutionResponse } from './ExecutionResponse';
import { Failures, type Scene } from './Failures';
import { pathOf, type Segment } from './paths';
import { placeDenial } from './placeDenial';
import { rebuildData } from './rebuildData';
import { ResponseWalk, unreadable } from './ResponseWalk';
import { RuleRunner, type RuleHost } from './RuleRunner';
import type { Visibility } from './Visibility';
import { wordError, type Wording } from './wordError';

export interface ResponseHost extends RuleHost {
  readonly wording: Wording;
  readonly delivery: Delivery;
  readonly budget: Budget;
  readonly visibility: Visibility;
}

export type Checked = { readonly denials: readonly DenialCount[] } & (
  | { readonly rejection: Denial }
  | {
      readonly rejection?: undefined;
      /** The very object that was passed in, if nothing had to change. */
      readonly response: ExecutionResponse;
    }
);

/** Runs the post-exec rules on a response, a subscription event or a chunk, and shapes the result. */
export function checkResponse(
  plan: Plan,
  pending: Pending,
  response: ExecutionResponse,
  host: ResponseHost,
): MaybePromise<Checked> {
  const { data } = response;
  if (data != null && !isObject(data)) throw unreadable('its data is not an object');
  if (response.errors && !Array.isArray(response.errors)) throw unreadable('errors is not a list');
  if ('initialResult' in response) throw unreadable('it is delivered in parts');
  if (response.incremental) assertUnguarded(plan, pending, response.incremental);

  const { delivery, budget } = host;
  const root = rootShape(plan, pending.variables, budget);
  const scene = { plan, verdicts: pending.verdicts, root, response, delivery, budget };
  const failures = new Failures(scene);
  const denials = denialsIn(scene, host);
  const runner = new RuleRunner(host);

  const start = (): void => {
    if (!data || !judgesData(plan, pending.verdicts)) return;
    new ResponseWalk(scene, pending, runner, denials, failures, host.visibility).visitObject(
      root,
      data,
    );
  };
  return runner.complete(start, (): Checked => {
    if (!denials.rejection) failures.denyLostInputs(denials);
    const { rejection, counts } = denials;
    if (rejection)
      return { rejection, denials: counts.all().filter(({ denial }) => denial.effect.dryRun) };
    return { denials: counts.all(), response: assemble(scene, failures, denials, host.wording) };
  });
}

/** For a dry run: the response as it would have been with no rewrite. */
export function unguardedResponse(
  plan: Plan,
  { variables }: Pending,
  response: ExecutionResponse,
  host: ResponseHost,
): ExecutionResponse {
  const { delivery, budget, wording } = host;
  if (!plan.rewrite?.addsFields) return response;
  const root = rootShape(plan, variables, budget);
  const scene = { plan, verdicts: undefined, root, response, delivery, budget };
  return assemble(scene, new Failures(scene), denialsIn(scene, host), wording);
}

function denialsIn(scene: Scene, { warn }: RuleHost): Denials {
  return new Denials((path, denial) => placeDenial(scene, warn, path, denial), scene.budget);
}

function assemble(
  { root, response, delivery, budget }: Scene,
  failures: Failures,
  denials: Denials,
  wording: Wording,
): ExecutionResponse {
  const added: unknown[] = [];
  // A list can have very many denied items, so each message is worded once.
  const worded = new Map<unknown, { error: GraphQLError; length: number }>();
  const masked = (denial: Denial, path: Segment[]): void => {
    const { error, length } = getOrCreate(worded, denial.error, () => {
      const error = wordError(denial.error, wording);
      return { error, length: error.message.length + textLength(error.extensions) };
    });
    budget.spend(errorCost(delivery) + path.length);
    // A key that was not fetched is written twice: in the data, and in the path.
    budget.spendOnText(length + 2 * textLength(path));
    const { message, extensions } = error;
    added.push(
      delivery.asJson
        ? { message, path, extensions }
        : new GraphQLError(message, { path, extensions: { ...extensions } }),
    );
  };
  const rebuild = { edits: denials.tree, masked, budget };
  const data = isObject(response.data) ? rebuildData(root, response.data, rebuild) : response.data;

  const scrubbed = failures.errors(denials);
  const errors = added.length > 0 ? (scrubbed ?? []).concat(added) : scrubbed;
  const extensions = failures.extensions(denials);
  if (data === response.data && errors === response.errors && extensions === response.extensions) {
    return response;
  }
  const result: { -readonly [Key in keyof ExecutionResponse]: ExecutionResponse[Key] } = {
    ...response,
  };
  if (data !== response.data) result.data = data;
  if (errors?.length) result.errors = errors;
  else if (response.errors) delete result.errors;
  if (extensions) result.extensions = extensions;
  else if (response.extensions) delete result.extensions;
  // A response needs data or an error.
  if (!result.errors && !('data' in result) && !result.incremental) result.data = null;
  return result;
}

/** The strings in a path, or at the top of an error's extensions. */
function textLength(values: object): number {
  let length = 0;
  for (const value of Object.values(values)) if (typeof value === 'string') length += value.length;
  return length;
}

/** The rewrite keeps guarded branches out of later chunks. This holds the server to it. */
function assertUnguarded(plan: Plan, pending: Pending, incremental: readonly unknown[]): void {
  if (!Array.isArray(incremental)) throw unreadable('incremental is not a list');
  const checksRoot = plan.rootCheck && pending.verdicts[plan.rootCheck.id] !== true;
  const watched = watchedRootKeys(plan);
  for (const entry of incremental as unknown[]) {
    if (!isObject(entry) || !Array.isArray(entry.path)) throw unreadable('a chunk has no path');
    const errors: unknown[] = Array.isArray(entry.errors) ? entry.errors : [];
    const keys = [
      ...(pathOf(entry)?.slice(0, 1) ?? Object.keys(entry.data ?? {})),
      ...errors.flatMap((error) => pathOf(error)?.slice(0, 1) ?? []),
    ];
    if (checksRoot || keys.some((key) => watched.has(String(key)))) {
      throw unreadable('guarded data arrived in a deferred chunk');
    }
  }
}
