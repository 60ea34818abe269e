import { childrenOf, fieldSites, groupByKey, isIncluded } from '../plan/fieldSites';
import type { Check, FieldSite, Plan, Selection } from '../plan/Plan';
import { isDenial } from '../rules/Expression';
import { Refusal } from '../support/Refusal';
import type { Pending } from './decideRequest';
import type { Denials } from './Denials';
import { nullsItsObject } from './nullsItsObject';
import { EVERY_ITEM, follow, pathOf, type Segment } from './paths';

/*
 * When a non-null field fails, execution nulls the objects above it. Those objects are lost: they
 * existed, errors still tell of them, and their rules have nothing left to run on.
 */

/** A rule whose input failed denies. If the failure took the object along, the null is the denial. */
export function denyLostInputs(
  plan: Plan,
  data: unknown,
  failures: readonly unknown[],
  denials: Denials,
): void {
  const { rewrite } = plan;
  if (!rewrite?.addsFields) return;
  for (const failure of failures) {
    const path = pathOf(failure) ?? [];
    const at = indexOfAlias(path, rewrite.prefix);
    if (at === -1) continue;
    for (const segments of nulledByInput(plan, data, path, at)) {
      if (denials.tree.covers(segments)) continue;
      const denial = rewrite.addedByAlias.get(path[at] as string)?.denial;
      if (!denial) {
        const message = 'The response cannot be checked: a __typename could not be fetched.';
        throw new Refusal('AUTHZ_RESPONSE_UNREADABLE', message);
      }
      denials.add(segments, denial, true);
    }
  }
}

/** The values that a failure may have nulled above the alias of ours that is at `path[at]`. */
export function nulledByInput(
  { policy, rewrite }: Plan,
  data: unknown,
  path: readonly Segment[],
  at: number,
): Segment[][] {
  const nulls = follow(data, path.slice(0, at)).filter(({ isNull }) => isNull);
  const added = nulls.length > 0 && rewrite?.addedByAlias.get(path[at] as string);
  // A failure that stays inside the input only happens to lie beneath another one's null.
  if (added && !nullsItsObject(policy.schema, added, path.slice(at + 1))) return [];
  return nulls.map(({ segments }) => segments);
}

export function indexOfAlias(path: readonly Segment[], prefix: string): number {
  return path.findIndex((key) => typeof key === 'string' && key.startsWith(prefix));
}

/** The selections at one response path, whatever the types of its objects. */
interface Level {
  readonly sites: readonly FieldSite[];
  readonly selections: readonly Selection[];
  below?: Map<string, Level>;
}

/** Tells whether an error comes from beneath a lost value that a rule might have denied. */
export class LostValues {
  private readonly root: Level;

  constructor(
    private readonly plan: Plan,
    private readonly pending: Pending,
  ) {
    this.root = { sites: [], selections: [plan.root] };
  }

  /** The value at the first `depth` segments of `path` is null. */
  mayBeGuarded(path: readonly Segment[], depth: number): boolean {
    let level = this.root;
    for (const [index, key] of path.entries()) {
      if (typeof key === 'number' || key === EVERY_ITEM) continue;
      const next = this.below(level).get(key);
      if (index >= depth) {
        const onObject =
          level === this.root
            ? [this.plan.rootCheck]
            : level.sites.flatMap(({ objectChecks }) => [...objectChecks.values()]);
        const onField = (next?.sites ?? []).flatMap(({ named, fieldChecks }) => [
          ...named.filter(({ id }) => isDenial(this.pending.verdicts[id])),
          ...fieldChecks.values(),
        ]);
        if ([...onObject, ...onField].some((check) => this.isOpen(check))) return true;
      }
      if (!next) return false;
      level = next;
    }
    return false;
  }

  private below(level: Level): Map<string, Level> {
    if (!level.below) {
      const all = fieldSites(level.selections, (site) => isIncluded(site, this.pending.variables));
      level.below = new Map();
      for (const [key, sites] of groupByKey(all)) {
        level.below.set(key, { sites, selections: childrenOf(sites) });
      }
    }
    return level.below;
  }

  private isOpen(check: Check | undefined): boolean {
    return check !== undefined && typeof this.pending.verdicts[check.id] === 'object';
  }
}
