import { isAbstractType, isNonNullType, type SelectionNode } from 'graphql';
import type { RuleInput } from '../policy/Policy';
import { getOrCreate } from '../support/objects';
import { groupByKey } from './fieldSites';
import type { FieldSite, Selection } from './Plan';

/** Decides when a rule can read a field that the client selected, so that it need not be added. */
export class ClientFields {
  readonly untrustedKeys = new Set<string>();
  readonly hasAliases: boolean;
  private readonly byKey: Map<string, FieldSite[]>;
  private readonly ownFields = new Map<Selection, Map<string, FieldSite[]>>();
  private readonly sturdy = new Map<RuleInput, boolean>();

  constructor(selections: readonly Selection[]) {
    const fields = selections.flatMap(({ sites }) => sites.filter((site) => site.kind === 'field'));
    this.byKey = groupByKey(fields);
    this.hasAliases = fields.some(({ key, node }) => key !== node.name.value);
    for (const { key, node } of fields) {
      const hasCustomDirective = node.directives?.some(
        ({ name }) => name.value !== 'skip' && name.value !== 'include',
      );
      if (key !== node.name.value || node.arguments?.length || hasCustomDirective) {
        this.untrustedKeys.add(key);
      }
    }
  }

  /** Whether `selection` always fetches all of `input`, just as the rule would have. */
  covers(
    selection: Selection,
    input: RuleInput,
    isGated: (node: SelectionNode) => boolean,
  ): boolean {
    if (!input.plain || this.untrustedKeys.has(input.key) || !this.isSturdy(input)) return false;
    const own = getOrCreate(this.ownFields, selection, () =>
      groupByKey(selection.sites.filter((site) => site.kind === 'field')),
    );
    const site = own.get(input.key)?.[0];
    if (!site || site.conditions.length > 0 || isGated(site.node)) return false;
    return input.children?.every((child) => this.covers(site.child!, child, isGated)) ?? true;
  }

  /** A non-null field that the client selects beside the rule's could fail and null them all. */
  private isSturdy(input: RuleInput): boolean {
    const { children } = input;
    if (!children) return true;
    const isHarmless = (selection: Selection): boolean =>
      !isAbstractType(selection.scope) &&
      selection.sites.every(
        (site) =>
          site.kind === 'field' &&
          (!isNonNullType(site.definition?.type) || children.some(({ key }) => key === site.key)),
      );
    return getOrCreate(this.sturdy, input, () =>
      (this.byKey.get(input.key) ?? []).every(({ child }) => !child || isHarmless(child)),
    );
  }
}
