import { GraphQLError } from 'graphql';
import type { Plan } from '../plan/Plan';
import { isObject, type JsonObject } from '../support/objects';
import type { Denials } from './Denials';
import { valueCompletionOf, type ExecutionResponse } from './ExecutionResponse';
import { indexOfAlias, nulledByInput, type LostValues } from './LostValues';
import { follow, pathOf, type Segment } from './paths';

export const WITHHELD =
  'An error was withheld, because it may describe a value that the caller is not allowed to see.';

export interface Scrub {
  readonly plan: Plan;
  /** As it came back, before masking. */
  readonly response: ExecutionResponse;
  readonly denials: Denials;
  /** Absent in a dry run, where nothing is withheld for being guarded. */
  readonly lost: LostValues | undefined;
}

/** The errors that the client may see. Returns the same array if none changes. */
export function scrubErrors(scrub: Scrub): readonly unknown[] {
  return keepIfSame(scrub.response.errors ?? [], (error) => scrubError(scrub, error));
}

/** Extensions with no trace of our fields or of denied values. The same object if none changes. */
export function scrubExtensions(scrub: Scrub): ExecutionResponse['extensions'] {
  const { extensions } = scrub.response;
  if (!isObject(extensions)) return extensions;
  const before = valueCompletionOf(scrub.response);
  const after = keepIfSame(before, (entry) => {
    // These name only types and fields, so a lost value gives no reason to withhold one.
    const scrubbed = scrubError({ ...scrub, lost: undefined }, entry);
    return isObject(scrubbed) && scrubbed.message === WITHHELD ? undefined : scrubbed;
  });
  const changed: JsonObject = { ...extensions, valueCompletion: after };
  if (after.length === 0) delete changed.valueCompletion;
  const scrubbed = withoutOurNames(after === before ? extensions : changed, scrub.plan);
  return scrubbed !== extensions && Object.keys(scrubbed).length === 0 ? undefined : scrubbed;
}

function scrubError({ plan, response, denials, lost }: Scrub, error: unknown): unknown {
  const prefix = plan.rewrite?.prefix;
  const path = pathOf(error);
  if (!isObject(error)) return withhold({}, undefined);
  if (!path) {
    const suspect = denials.anyFetched || mentions(error.path, prefix);
    return suspect ? withhold(error, undefined) : withoutOurNamesIn(error, plan);
  }

  const alias = prefix === undefined ? -1 : indexOfAlias(path, prefix);
  if (alias !== -1) {
    // In a dry run no denial explains the null that our field left, so an error has to.
    const unexplained = nulledByInput(plan, response.data, path, alias).find(
      (segments) => !denials.tree.covers(segments),
    );
    return unexplained && withhold(error, unexplained);
  }

  const reached = follow(response.data, path);
  const denied = reached.filter(({ segments }) => denials.tree.covers(segments)).length;
  if (denied === reached.length) return undefined;
  const renumbered = plan.onDeny === 'filter' ? denials.renumber(path) : path;
  const moved = renumbered.some((key, index) => key !== path[index]);
  const nullDepths = new Set(reached.flatMap((at) => (at.isNull ? at.segments.length : [])));
  if (denied > 0 || [...nullDepths].some((depth) => lost?.mayBeGuarded(path, depth))) {
    return withhold(error, renumbered);
  }
  return withoutOurNamesIn(moved ? amend(error, { path: renumbered }) : error, plan);
}

function withoutOurNamesIn(error: JsonObject, plan: Plan): JsonObject {
  if (mentions(error.message, plan.rewrite?.prefix)) return withhold(error, pathOf(error));
  if (!isObject(error.extensions)) return error;
  const extensions = withoutOurNames(error.extensions, plan);
  return extensions === error.extensions ? error : amend(error, { extensions });
}

function withoutOurNames(object: Readonly<JsonObject>, { rewrite }: Plan): JsonObject {
  const entries = Object.entries(object);
  const kept = entries.filter((entry) => !mentions(entry, rewrite?.prefix));
  return kept.length === entries.length ? object : Object.fromEntries(kept);
}

/** Keeps that there was an error, where, and its code. */
function withhold(error: JsonObject, path: readonly Segment[] | undefined): JsonObject {
  const code = isObject(error.extensions) ? error.extensions.code : undefined;
  const extensions = { code: typeof code === 'string' ? code : 'INTERNAL_SERVER_ERROR' };
  const withheld = new GraphQLError(WITHHELD, {
    path: path?.length ? path : undefined,
    extensions,
  });
  return withheld as unknown as JsonObject;
}

function amend(
  error: JsonObject,
  change: { path?: Segment[]; extensions?: JsonObject },
): JsonObject {
  if (!(error instanceof GraphQLError)) return { ...error, ...change };
  const { nodes, source, positions, path, originalError, extensions } = error;
  const options = { nodes: nodes ?? null, source, positions, path, originalError, extensions };
  return new GraphQLError(error.message, { ...options, ...change }) as unknown as JsonObject;
}

function mentions(value: unknown, prefix: string | undefined, seen = new Set<unknown>()): boolean {
  if (prefix === undefined) return false;
  if (typeof value === 'string') return value.includes(prefix);
  if (typeof value !== 'object' || value === null || seen.has(value)) return false;
  seen.add(value);
  return Object.entries(value).some(
    ([key, item]) => key.includes(prefix) || mentions(item, prefix, seen),
  );
}

function keepIfSame(
  entries: readonly unknown[],
  map: (entry: unknown) => unknown,
): readonly unknown[] {
  const mapped = entries.map(map);
  const same = mapped.every((entry, index) => entry === entries[index]);
  return same ? entries : mapped.filter((entry) => entry !== undefined);
}
