import { OperationTypeNode } from 'graphql';
import { fieldSites, isIncluded } from '../plan/fieldSites';
import type { Check, Gate, Plan, Selection, Site, Verdicts } from '../plan/Plan';
import type { Guard } from '../policy/Policy';
import { isDenial, type Denial, type Verdict } from '../rules/Expression';
import { andThen, type MaybePromise } from '../support/maybePromise';
import type { JsonObject } from '../support/objects';
import { argumentsOf, coerceVariables } from './coerceVariables';
import { PreExecRules } from './PreExecRules';
import { RuleRunner, type RuleHost } from './RuleRunner';
import { SuppliedInputs } from './SuppliedInputs';

/** What the request stage hands to the response stage. */
export interface Pending {
  readonly verdicts: Verdicts;
  /** Coerced. */
  readonly variables: JsonObject;
}

export interface Decision extends Pending {
  /** Set if the whole operation is denied, and nothing may run. */
  readonly rejection: Denial | undefined;
  /** The first denial that the response stage is to mask, if any. */
  readonly masked: Denial | undefined;
  readonly closedGates: readonly Gate[];
  /** Whether the response has to be looked at, even if nothing was added to it. */
  readonly needsCheck: boolean;
  /** Whether the client's own text cannot be run for this caller. */
  readonly needsRewrite: boolean;
}

/** For a dry run that is past its verdict: nothing is left to do but to undo the rewrite. */
export function undecided(_plan: Plan, variables: JsonObject): Decision {
  const none = { rejection: undefined, masked: undefined, needsCheck: false, needsRewrite: false };
  return { verdicts: [], variables, closedGates: [], ...none };
}

/** Runs the pre-exec rules. `inputs` are the variables as the client sent them. */
export function decideRequest(
  plan: Plan,
  inputs: Readonly<JsonObject>,
  host: RuleHost,
): MaybePromise<Decision> {
  const runner = new RuleRunner(host);
  const walk = new RequestWalk(plan, inputs, runner);
  return runner.complete(
    () => walk.start(),
    () => walk.finish(),
  );
}

/** Whether some check is not simply allowed, so that the response has to be looked at. */
export function isOpen(verdicts: Verdicts): boolean {
  return verdicts.some((verdict) => typeof verdict === 'object');
}

/** The variables to run the rewrite with: `sent` itself, unless a gate is closed or forged. */
export function gateValues(
  { rewrite }: Plan,
  { closedGates }: Pick<Decision, 'closedGates'>,
  sent: Readonly<JsonObject>,
  dryRun: boolean | undefined,
): JsonObject {
  const isForged = rewrite?.gates.some(({ variable }) => variable in sent);
  if (!rewrite || (closedGates.length === 0 && !isForged)) return sent;
  const variables = { ...sent };
  for (const { variable } of rewrite.gates) delete variables[variable];
  for (const { variable, hidesField } of closedGates) {
    if (!(dryRun && hidesField)) variables[variable] = false;
  }
  return variables;
}

/** Goes down the operation, so that no rule runs beneath a field that is skipped or denied. */
class RequestWalk {
  private readonly variables: JsonObject;
  private readonly verdicts: Array<Verdict | undefined> = [];
  private readonly started: Array<MaybePromise<Verdict> | undefined> = [];
  private readonly visited = new Set<Selection | readonly Check[]>();
  private readonly denied: Array<{ site: Site | undefined; check: Check }> = [];
  private readonly rules: PreExecRules;
  private supplied: SuppliedInputs | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly inputs: Readonly<JsonObject>,
    private readonly runner: RuleRunner,
  ) {
    this.variables = coerceVariables(plan, plan.variables, inputs);
    this.rules = new PreExecRules(runner);
  }

  start(): void {
    const { root, rootCheck } = this.plan;
    if (!rootCheck) return this.visit(root);
    const fields = fieldSites([root], (site) => isIncluded(site, this.variables));
    if (fields.every(({ definition }) => !definition)) {
      // Nothing but introspection is selected.
      this.verdicts[rootCheck.id] = true;
      return;
    }
    this.runner.after(this.settle(rootCheck), (verdict) => {
      if (isDenial(verdict)) this.denied.push({ site: undefined, check: rootCheck });
      else this.visit(root);
    });
  }

  finish(): Decision {
    const { plan, verdicts, variables, denied } = this;
    const closedGates = plan.rewrite?.gates.filter((gate) => gate.isClosed(verdicts)) ?? [];
    const needsCheck = isOpen(verdicts);
    // Async rules answer in any order; the plan's order makes the choice repeatable.
    denied.sort((a, b) => a.check.id - b.check.id);
    const closed = new Set(closedGates);
    const fatal = denied.find(({ site }) => !site || this.rejects(site, closed));
    const first = fatal ?? denied[0];
    const denial = first && (verdicts[first.check.id] as Denial);
    const [rejection, masked] = fatal ? [denial, undefined] : [undefined, denial];
    const needsRewrite = Boolean(plan.rewrite && (masked ?? (plan.rewrite.required && needsCheck)));
    return { verdicts, variables, rejection, masked, closedGates, needsCheck, needsRewrite };
  }

  /** Masking needs the field kept from running, wherever running it may have an effect. */
  private rejects(site: Site, closedGates: ReadonlySet<Gate>): boolean {
    const { onDeny, rewrite, operation, root } = this.plan;
    if (onDeny === 'reject') return true;
    const gate = rewrite?.gateByNode.get(site.node);
    if (gate && closedGates.has(gate)) return false;
    const kind = operation.definition.operation;
    return (
      kind === OperationTypeNode.MUTATION ||
      (kind === OperationTypeNode.SUBSCRIPTION && fieldSites([root]).some((own) => own === site))
    );
  }

  private visit(selection: Selection): void {
    if (this.visited.has(selection)) return;
    this.visited.add(selection);
    for (const site of selection.guardedSites) {
      if (this.denied.length > 0 && this.plan.onDeny === 'reject') return;
      if (isIncluded(site, this.variables)) this.visitSite(site, 0);
    }
  }

  private visitSite(site: Site, index: number): void {
    const check = site.named[index];
    if (check) {
      return this.runner.after(this.settle(check), (verdict) => {
        if (isDenial(verdict)) this.denied.push({ site, check });
        else this.visitSite(site, index + 1);
      });
    }
    if (site.possible.length > 0 && !this.visited.has(site.possible)) {
      this.visited.add(site.possible);
      for (const possible of site.possible) this.runner.after(this.settle(possible), ignore);
    }
    if (site.child?.guardedSites.length) this.visit(site.child);
  }

  private settle(check: Check): MaybePromise<Verdict> {
    return (this.started[check.id] ??= andThen(
      this.decide(check),
      (verdict) => (this.verdicts[check.id] = verdict),
    ));
  }

  private decide(check: Check): MaybePromise<Verdict> {
    const { guard, call } = check;
    const args = call && { args: argumentsOf(check, this.variables), runs: [] };
    const own = guard ? this.rules.decide(guard.logic.expression, guard.coordinate, args) : true;
    if (!call?.hasGuardedInputs) return own;

    const guards = (this.supplied ??= new SuppliedInputs(this.plan, this.inputs)).guardsOf(call);
    // An input takes no post-exec rule, so it either denies or leaves the field's verdict as it is.
    const andInput = (previous: MaybePromise<Verdict>, input: Guard): MaybePromise<Verdict> =>
      andThen(previous, (verdict) =>
        isDenial(verdict)
          ? verdict
          : andThen(this.rules.decide(input.logic.expression, input.coordinate, args), (result) =>
              result === true ? verdict : result,
            ),
      );
    return guards.reduce(andInput, own);
  }
}

function ignore(): void {}
