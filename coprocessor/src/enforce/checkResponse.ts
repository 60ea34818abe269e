import { GraphQLError } from 'graphql';
import type { Plan } from '../plan/Plan';
import { watchedRootKeys } from '../plan/planStreaming';
import { rootShape } from '../plan/Shape';
import type { Denial } from '../rules/Expression';
import type { MaybePromise } from '../support/maybePromise';
import { getOrCreate, isObject } from '../support/objects';
import { Refusal } from '../support/Refusal';
import { isOpen, type Pending } from './decideRequest';
import { Denials, type DenialCount } from './Denials';
import { failuresOf, type ExecutionResponse } from './ExecutionResponse';
import type { Revive } from './InputReader';
import { denyLostInputs, LostValues } from './LostValues';
import { pathOf } from './paths';
import { rebuildData, type Masked } from './rebuildData';
import { blurGatewayPaths } from './blurGatewayPaths';
import { stripAddedFields } from './removeAddedFields';
import { ResponseWalk } from './ResponseWalk';
import { RuleRunner, type RuleHost } from './RuleRunner';
import { scrubErrors, scrubExtensions, type Scrub } from './scrubErrors';
import { wordError, type Wording } from './wordError';

export interface ResponseHost extends RuleHost {
  readonly wording: Wording;
}

/** How a host's responses differ from those of graphql-js. */
export interface Delivery {
  readonly revive?: Revive | undefined;
  /** It is only written as JSON next, so its errors can be plain objects with no stack trace. */
  readonly asJson?: boolean;
  /** The list indexes in the paths of its errors may be wrong. */
  readonly misplacesErrors?: boolean;
}

export type Checked =
  | { readonly rejection: Denial; readonly denials: readonly DenialCount[] }
  | {
      readonly rejection?: undefined;
      readonly denials: readonly DenialCount[];
      /** The very object that was passed in, if nothing had to change. */
      readonly response: ExecutionResponse;
    };

/** Runs the post-exec rules on a response, a subscription event or a chunk, and shapes the result. */
export function checkResponse(
  plan: Plan,
  pending: Pending,
  received: ExecutionResponse,
  host: ResponseHost,
  delivery: Delivery,
): MaybePromise<Checked> {
  const response = delivery.misplacesErrors ? blurGatewayPaths(plan, received) : received;
  const { data } = response;
  if (data != null && !isObject(data)) throw unreadable('its data is not an object');
  if (response.errors && !Array.isArray(response.errors)) throw unreadable('errors is not a list');
  if ('initialResult' in response) throw unreadable('it is delivered in parts');
  if (response.incremental) assertUnguarded(plan, pending, response.incremental);

  const root = rootShape(plan, pending.variables);
  const failures = failuresOf(response);
  const denials = new Denials();
  const runner = new RuleRunner(host);

  const start = (): void => {
    if (!data || !isOpen(pending.verdicts)) return;
    new ResponseWalk(plan, pending, runner, denials, failures, delivery.revive).visitObject(
      root,
      data,
    );
  };
  return runner.complete(start, (): Checked => {
    if (failures.length > 0) denyLostInputs(plan, data, failures, denials);
    const rejection = plan.onDeny === 'reject' ? denials.first : denials.tree.value;
    if (rejection) return { rejection, denials: [{ denial: rejection, count: 1 }] };

    const isClean = !denials.first && failures.length === 0 && !response.extensions;
    if (isClean && !plan.rewrite?.addsFields) return { denials: [], response };

    const changesData = data && (denials.first || plan.rewrite?.addsFields);
    const rebuilt = changesData ? rebuildData(plan, root, data, denials.tree) : undefined;
    const added = rebuilt && wordMasked(rebuilt.masked, host.wording, delivery.asJson);
    const scrub = { plan, response, denials, lost: new LostValues(plan, pending) };
    return {
      denials: denials.summary(),
      response: assemble(scrub, rebuilt ? rebuilt.data : data, added ?? []),
    };
  });
}

/** For a dry run: the response as it would have been with no rewrite. It cannot fail. */
export function unguardedResponse(
  plan: Plan,
  _pending: Pending,
  response: ExecutionResponse,
  _delivery: Delivery,
): ExecutionResponse {
  const { rewrite } = plan;
  if (!rewrite?.addsFields) return response;
  const scrub = { plan, response, denials: new Denials(), lost: undefined };
  return assemble(scrub, stripAddedFields(response.data, rewrite.prefix), []);
}

/** A list can have very many denied items, so each message is worded once. */
function wordMasked(masked: readonly Masked[], wording: Wording, plainErrors = false): unknown[] {
  const worded = new Map<unknown, GraphQLError>();
  return masked.map(({ denial: { error }, path }) => {
    const { message, extensions } = getOrCreate(worded, error, () => wordError(error, wording));
    return plainErrors
      ? { message, path, extensions }
      : new GraphQLError(message, { path, extensions: { ...extensions } });
  });
}

function assemble(scrub: Scrub, data: unknown, added: readonly unknown[]): ExecutionResponse {
  const { response } = scrub;
  const scrubbed = response.errors && scrubErrors(scrub);
  const errors = added.length > 0 ? [...(scrubbed ?? []), ...added] : scrubbed;
  const extensions = response.extensions && scrubExtensions(scrub);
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

function unreadable(reason: string): Refusal {
  return new Refusal('AUTHZ_RESPONSE_UNREADABLE', `The response cannot be checked: ${reason}.`);
}
