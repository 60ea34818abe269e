import { childrenOf, fieldSitesWithin, groupByKey } from '../plan/fieldSites';
import type { Plan, Selection } from '../plan/Plan';
import type { Budget } from '../support/Budget';
import { getOrCreate, isObject, setOwn, type JsonObject } from '../support/objects';
import type { Revive } from './ExecutionResponse';

interface ViewField {
  readonly key: string;
  readonly name: string;
  readonly selections: readonly Selection[];
}

/** Kept as long as the shapes that hold these lists. */
const fieldsBySelections = new WeakMap<readonly Selection[], ViewField[]>();

/**
 * What the client selected, under the fields' real names. Rules get it wherever no `selectionSet`
 * says what they read. The client decides what is present, but no alias can pose as a field.
 */
export class ClientView {
  private readonly isIdentity: boolean;

  constructor(
    plan: Plan,
    private readonly revive: Revive | undefined,
    private readonly budget: Budget,
  ) {
    this.isIdentity = !plan.positions.hasAliases && !plan.rewrite?.addsFields && !revive;
  }

  of(value: unknown, selections: readonly Selection[]): unknown {
    if (this.isIdentity) return value;
    if (selections.length === 0) return this.revive ? this.revive(value, this.budget) : value;
    if (Array.isArray(value)) return value.map((item) => this.of(item, selections));
    if (!isObject(value)) return value;

    const view: JsonObject = {};
    const fields = getOrCreate(fieldsBySelections, selections, () =>
      viewFields(selections, this.budget),
    );
    this.budget.spend(fields.length);
    for (const field of fields) {
      if (!Object.hasOwn(value, field.key) || Object.hasOwn(view, field.name)) continue;
      const item = value[field.key];
      if (field.selections.length === 0 || item === null) {
        setOwn(view, field.name, this.of(item, field.selections));
        continue;
      }
      // Most rules never look at their parent's other objects, so those are built on demand.
      let built: unknown;
      const get = (): unknown => (built ??= this.of(item, field.selections));
      Object.defineProperty(view, field.name, { get, enumerable: true, configurable: true });
    }
    return view;
  }
}

/** Unaliased keys come first. A key that is different fields on different types is left out. */
function viewFields(selections: readonly Selection[], budget: Budget): ViewField[] {
  const fields: ViewField[] = [];
  for (const [key, sites] of groupByKey(fieldSitesWithin(budget, selections))) {
    const name = sites[0]!.node.name.value;
    if (sites.some(({ node }) => node.name.value !== name)) continue;
    fields.push({ key, name, selections: childrenOf(sites) });
  }
  return fields.sort((a, b) => Number(a.key !== a.name) - Number(b.key !== b.name));
}
