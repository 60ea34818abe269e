import type { Decision } from '../../../coprocessor/src/enforce/decideRequest';
import { SuppliedInputs } from '../../../coprocessor/src/enforce/SuppliedInputs';
import { isIncluded } from '../../../coprocessor/src/plan/fieldSites';
import type { Check, Plan, Selection } from '../../../coprocessor/src/plan/Plan';
import { printFormula, toFormula } from '../../../coprocessor/src/analysis/Formula';
import type { Verdict } from '../../../coprocessor/src/rules/Expression';
import type { JsonObject } from '../../../coprocessor/src/support/objects';
import { asWritten, sourcesAt, type Source } from '../guards';

export interface ExplainedCheck {
  /** Response keys from the root, joined by dots. */
  readonly path: string;
  readonly coordinate: string;
  /** Whether it applies only if an object of that type comes back. */
  readonly possible: boolean;
  readonly sources: readonly Source[];
  readonly verdict: 'allowed' | 'denied' | 'pending' | 'not-run';
  /** The rule that denied and its message, or what is left for the response. */
  readonly detail: string | null;
}

/** The checks of an operation from the root down. A fragment is listed where it is first spread. */
export function listChecks(plan: Plan, decision: Decision, inputs: JsonObject): ExplainedCheck[] {
  const supplied = new SuppliedInputs(plan, inputs);
  const checks = new Map<string, ExplainedCheck>();
  const add = ({ id, guard, call }: Check, path: string[], possible: boolean): void => {
    const guards = [...(guard ? [guard] : []), ...(call ? supplied.guardsOf(call) : [])];
    const key = `${id} ${path.join('.')}`;
    // A fragment may name a check that its field only made possible.
    if (guards.length === 0 || (possible && checks.has(key))) return;
    checks.set(key, {
      path: path.join('.'),
      coordinate: (guard ?? call)!.coordinate,
      possible,
      sources: guards.flatMap(({ coordinate }) => sourcesAt(plan.policy, coordinate)),
      ...describe(decision.verdicts[id]),
    });
  };

  const seen = new Set<Selection>();
  const visit = (selection: Selection, above: string[]): void => {
    if (seen.has(selection)) return;
    seen.add(selection);
    for (const site of selection.guardedSites) {
      if (!isIncluded(site, decision.variables)) continue;
      const path = site.kind === 'field' ? [...above, site.key] : above;
      for (const check of site.named) add(check, path, false);
      for (const check of site.possible) add(check, path, true);
      if (site.child) visit(site.child, path);
    }
  };
  if (plan.rootCheck) add(plan.rootCheck, [], false);
  visit(plan.root, []);
  return [...checks.values()];
}

function describe(verdict: Verdict | undefined): Pick<ExplainedCheck, 'verdict' | 'detail'> {
  if (verdict === undefined) return { verdict: 'not-run', detail: null };
  if (verdict === true) return { verdict: 'allowed', detail: null };
  return verdict.kind === 'denial'
    ? { verdict: 'denied', detail: `${verdict.rule}: ${verdict.error.message}` }
    : { verdict: 'pending', detail: printFormula(toFormula(verdict, asWritten)) };
}
