import { and, not, or, postExecRule, preExecRule, ruleFactory } from '../..';
import { REDACTORS } from './redactors';
import { describeCall, madeName, passes, type LeafSpec } from './ruleBody';
import type { PolicySpec } from './Scenario';

/** The config keys for a generated policy. `onPostExec` hears each call of a post-exec rule. */
export function buildPolicy(policy: PolicySpec, onPostExec: (call: string) => void) {
  const rules: Record<string, any> = {};
  for (const [name, spec] of Object.entries(policy.rules)) {
    if ('operands' in spec) {
      rules[name] = { and, or, not }[spec.kind](spec.operands.map((operand) => rules[operand]));
      continue;
    }
    rules[name] = spec.isFactory
      ? ruleFactory((parameter, { coordinate }) =>
          buildLeaf(madeName(name, parameter, coordinate), spec, onPostExec),
        )
      : buildLeaf(name, spec, onPostExec);
  }
  const released = { rules, authSchema: nest(policy.authSchema), strict: policy.strict };
  if (policy.isReleased) return released;
  const { baseline, attached, dropEdges } = policy;
  const attach = attached && (({ coordinate }: { coordinate: string }) => attached[coordinate]);
  return { ...released, baseline, attach, dropEdges, redactors: REDACTORS } as typeof released;
}

function buildLeaf(name: string, spec: LeafSpec, onPostExec: (call: string) => void) {
  const body = (context: any, args: unknown, value?: unknown, parent?: unknown) => {
    const call = describeCall(name, spec, context.user.sub, args, value, parent);
    if (spec.kind === 'post') onPostExec(call);
    // A post-exec rule keeps one copy of its arguments for all of a field's objects.
    wreck(spec.kind === 'pre' ? args : [value, parent]);
    return spec.isAsync ? Promise.resolve(passes(spec, call)) : passes(spec, call);
  };
  const errors = { error: `${name} denied`, notError: `${name} passed` };
  if (spec.kind === 'post') {
    return postExecRule({ ...errors, selectionSet: spec.selection, nullable: spec.nullable })(body);
  }
  return preExecRule(errors)(spec.ignoresArguments ? (context) => body(context, {}) : body);
}

/** Empties what a rule was handed, which no one else may notice. */
function wreck(value: any): void {
  if (typeof value !== 'object' || value === null) return;
  for (const key of Object.keys(value)) {
    wreck(value[key]);
    delete value[key];
  }
}

function nest(declarations: PolicySpec['authSchema']) {
  const authSchema: any = {};
  for (const [coordinate, declaration] of Object.entries(declarations)) {
    coordinate.split('.').reduce((node, key) => (node[key] ??= {}), authSchema).__authz =
      declaration;
  }
  return authSchema;
}
