import {
  isAbstractType,
  OperationTypeNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import type { Guard, RuleInput } from '../policy/Policy';
import { toUnauthorizedError } from '../rules/builders';
import { isDenial, isUndecided } from '../rules/Expression';
import type { PostExecutionRule } from '../rules/Rule';
import { getOrCreate } from '../support/objects';
import type { ClientFields } from './ClientFields';
import { fieldSites } from './fieldSites';
import type { AddedField, Check, Condition, Gate, Plan, Rewrite, Selection, Site } from './Plan';
import { planStreaming } from './planStreaming';

type Analysis = Pick<
  Plan,
  'policy' | 'onDeny' | 'operation' | 'root' | 'rootCheck' | 'checks' | 'watch'
>;

const TYPENAME: RuleInput = {
  key: '__typename',
  name: '__typename',
  text: '__typename',
  plain: true,
  optional: false,
  children: undefined,
};

/** Works out what has to change in a document. `source` is its text, to keep our names apart. */
export function planRewrite(
  analysis: Analysis,
  selections: readonly Selection[],
  clientFields: ClientFields,
  source: () => string,
): Rewrite | undefined {
  const { watch, root, rootCheck } = analysis;
  const checksRoot = Boolean(rootCheck?.guard?.logic.hasPostRules);
  if (watch.nodes.size === 0 && !checksRoot) return undefined;

  const builder = new RewriteBuilder(analysis, clientFields, choosePrefix(source()));
  if (analysis.onDeny !== 'reject') builder.gateDeniableSites(selections);
  if (rootCheck) builder.addInputs(root, new Map([[root.scope.name, rootCheck]]), []);
  for (const selection of selections) {
    for (const site of selection.sites) {
      if (site.kind !== 'field') continue;
      builder.addInputs(selection, site.fieldChecks, site.conditions);
      if (!site.child || !watch.entered.has(site.node)) continue;
      builder.addInputs(site.child, site.objectChecks, []);
      if (isAbstractType(site.child.scope)) builder.addTypename(site.child);
    }
  }
  return builder.finish(checksRoot);
}

function choosePrefix(source: string): string {
  const taken = new Set(source.match(/_authz\d*(?=_)/g));
  let stem = '_authz';
  for (let n = 1; taken.has(stem); n++) stem = `_authz${n}`;
  return `${stem}_`;
}

class RewriteBuilder {
  private readonly gates = new Map<string, Gate>();
  private readonly gateByNode = new Map<SelectionNode, Gate>();
  private readonly appended = new Map<SelectionSetNode, Set<string>>();
  private readonly fragmentNames = new Map<string, string>();
  private readonly inputKeys = new Map<RuleInput, string>();
  private readonly aliases = new Map<string, string>();
  private readonly addedByAlias = new Map<string, AddedField>();
  private readonly groups = new Map<
    object,
    { inputs: RuleInput[]; spreads: Map<string, string> }
  >();
  private readonly checksByGuard = new Map<Guard | undefined, Check[]>();
  private readonly typenameKey: string;
  private addsTypename = false;
  private mayOnlyIntrospect: boolean | undefined;
  private readonly isGated = (node: SelectionNode): boolean => this.gateByNode.has(node);

  constructor(
    private readonly analysis: Analysis,
    private readonly clientFields: ClientFields,
    private readonly prefix: string,
  ) {
    this.typenameKey = `${prefix}type`;
    for (const check of analysis.checks) {
      getOrCreate(this.checksByGuard, check.guard, () => []).push(check);
    }
  }

  /** Puts what can be denied up front behind a variable, so that it need not be fetched. */
  gateDeniableSites(selections: readonly Selection[]): void {
    const { root, operation } = this.analysis;
    // A denied root field of a mutation or subscription rejects the operation instead.
    const gatesRoot = operation.definition.operation === OperationTypeNode.QUERY;
    const byNode = new Map<SelectionNode, Array<Site['named']>>();
    for (const { scope, sites } of selections) {
      for (const { node, named } of sites) {
        const deniable = gatesRoot || scope !== root.scope ? named.filter(canDenyUpFront) : [];
        getOrCreate(byNode, node, () => []).push(deniable);
      }
    }
    // A fragment's text serves all its scopes, so the gate closes only if none of them needs it.
    for (const [node, scopes] of byNode) {
      if (scopes.some((checks) => checks.length === 0)) continue;
      const key = scopes.map((checks) => checks.map(({ id }) => id).join()).join(' ');
      const gate = this.gate(key, true, (verdicts) => {
        const denied = scopes.filter((checks) => checks.some(({ id }) => isDenial(verdicts[id])));
        const unreached = scopes.filter(
          (checks) => !denied.includes(checks) && checks.some(({ id }) => !verdicts[id]),
        );
        return denied.length > 0 && denied.length + unreached.length === scopes.length;
      });
      this.gateByNode.set(node, gate);
    }
  }

  addTypename(selection: Selection): void {
    if (this.clientFields.covers(selection, TYPENAME, this.isGated)) return;
    this.addsTypename = true;
    this.append(selection, `${this.typenameKey}: __typename`);
  }

  /** Adds what the checks' rules read, as a named fragment, so that repeats cost one spread. */
  addInputs(
    selection: Selection,
    checks: ReadonlyMap<string, Check>,
    conditions: readonly Condition[],
  ): void {
    if (checks.size === 0) return;
    // However many implementers there are, selections differ only in which inputs they cover.
    const { inputs, spreads } = getOrCreate(this.groups, checks, () => ({
      inputs: distinctInputs(checks),
      spreads: new Map<string, string>(),
    }));
    const covered = inputs.map((input) => this.clientFields.covers(selection, input, this.isGated));
    const spread = getOrCreate(spreads, covered.join(), () => this.spreadFor(selection, checks));
    if (spread === '') return;
    const directives = conditions.map(
      ({ variable, includeIf }) => ` @${includeIf ? 'include' : 'skip'}(if: $${variable})`,
    );
    this.append(selection, spread + directives.join(''));
  }

  finish(checksRoot: boolean): Rewrite | undefined {
    const addsFields = this.appended.size > 0;
    // With nothing to remove from chunks, a caller whom no response check concerns can stream.
    const streamGate = (): string =>
      this.gate('stream', false, (verdicts) => verdicts.some((v) => typeof v === 'object'))
        .variable;
    const streaming = planStreaming(this.analysis, checksRoot, addsFields ? undefined : streamGate);
    const required = addsFields || streaming.directives.size > 0;
    if (!required && this.gates.size === 0) return undefined;

    return {
      prefix: this.prefix,
      addsFields,
      required,
      addsTypename: this.addsTypename,
      typenameKey: this.typenameKey,
      inputKeys: this.inputKeys,
      addedByAlias: this.addedByAlias,
      gateByNode: this.gateByNode,
      appended: this.appended,
      gates: [...this.gates.values()],
      fragments: [...this.fragmentNames].map(([body, name]) => `fragment ${name} ${body}`),
      ...streaming,
    };
  }

  private spreadFor(selection: Selection, checks: ReadonlyMap<string, Check>): string {
    const { scope } = selection;
    const parts: string[] = [];
    for (const [type, { guard }] of checks) {
      const fields = guard ? this.fieldsFor(selection, type, guard) : '';
      if (!guard || fields === '') continue;
      const gate = this.canSettleEarly(guard) ? ` @include(if: $${this.inputGate(guard)})` : '';
      const bare = gate === '' && type === scope.name;
      parts.push(bare ? fields : `... on ${type}${gate} { ${fields} }`);
    }
    if (parts.length === 0) return '';
    const body = `on ${scope.name} { ${parts.join(' ')} }`;
    const create = (): string => `${this.prefix}inputs${this.fragmentNames.size}`;
    return `...${getOrCreate(this.fragmentNames, body, create)}`;
  }

  private fieldsFor(selection: Selection, type: string, guard: Guard): string {
    const fields = new Set<string>();
    for (const [rule, inputs] of guard.inputs) {
      for (const input of inputs) {
        if (this.clientFields.covers(selection, input, this.isGated)) continue;
        // One alias for each type and text, so that no two of our fields can fail to merge.
        const create = (): string => `${this.prefix}${this.aliases.size}`;
        const alias = getOrCreate(this.aliases, `${type} ${input.text}`, create);
        this.inputKeys.set(input, alias);
        getOrCreate(this.addedByAlias, alias, (): AddedField => {
          const instance = rule.shared ?? new rule.ruleClass({ fieldArgs: {} });
          const error = toUnauthorizedError((instance as PostExecutionRule).error);
          const { coordinate } = guard;
          return { type, input, denial: { kind: 'denial', coordinate, rule: rule.name, error } };
        });
        fields.add(`${alias}: ${input.text}`);
      }
    }
    return [...fields].join(' ');
  }

  /** By its pre-exec rules or, on the root type, by variables that leave only introspection. */
  private canSettleEarly(guard: Guard): boolean {
    const { root, rootCheck } = this.analysis;
    if (guard.logic.hasPreRules) return true;
    if (guard !== rootCheck?.guard) return false;
    this.mayOnlyIntrospect ??= fieldSites(
      [root],
      ({ conditions }) => conditions.length === 0,
    ).every(({ definition }) => !definition);
    return this.mayOnlyIntrospect;
  }

  /** When the request stage settles a guard its inputs are not fetched, and so cannot fail. */
  private inputGate(guard: Guard): string {
    const checks = this.checksByGuard.get(guard)!;
    const isClosed: Gate['isClosed'] = (verdicts) =>
      !checks.some(({ id }) => isUndecided(verdicts[id]));
    return this.gate(`inputs of ${guard.coordinate}`, false, isClosed).variable;
  }

  private gate(key: string, hidesField: boolean, isClosed: Gate['isClosed']): Gate {
    const variable = `${this.prefix}if${this.gates.size}`;
    return getOrCreate(this.gates, key, () => ({ variable, hidesField, isClosed }));
  }

  private append(selection: Selection, source: string): void {
    getOrCreate(this.appended, selection.node, () => new Set()).add(source);
  }
}

function distinctInputs(checks: ReadonlyMap<string, Check>): RuleInput[] {
  const all = [...checks.values()].flatMap(({ guard }) =>
    [...(guard?.inputs.values() ?? [])].flat(),
  );
  return [...new Map(all.map((input) => [`${input.key} ${input.text}`, input])).values()];
}

function canDenyUpFront({ guard, call }: Check): boolean {
  return Boolean(guard?.logic.hasPreRules || call?.hasGuardedInputs);
}
