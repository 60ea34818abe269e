import { and, not, or, postExecRule, preExecRule } from '../..';
import { describeCall, passes } from './ruleBody';
import type { PolicySpec } from './Scenario';

/** The config keys for a generated policy. `onPostExec` hears each call of a post-exec rule. */
export function buildPolicy(policy: PolicySpec, onPostExec: (call: string) => void) {
  const rules: Record<string, any> = {};
  for (const [name, spec] of Object.entries(policy.rules)) {
    if ('operands' in spec) {
      rules[name] = { and, or, not }[spec.kind](spec.operands.map((operand) => rules[operand]));
      continue;
    }
    const body = (context: any, args: unknown, value?: unknown, parent?: unknown) => {
      const call = describeCall(name, spec, context.user.sub, args, value, parent);
      if (spec.kind === 'post') onPostExec(call);
      return spec.isAsync ? Promise.resolve(passes(spec, call)) : passes(spec, call);
    };
    const errors = { error: `${name} denied`, notError: `${name} passed` };
    rules[name] =
      spec.kind === 'pre'
        ? preExecRule(errors)(body)
        : postExecRule({ ...errors, selectionSet: spec.selection })(body);
  }
  return { rules, authSchema: nest(policy.authSchema) };
}

function nest(declarations: PolicySpec['authSchema']) {
  const authSchema: any = {};
  for (const [coordinate, declaration] of Object.entries(declarations)) {
    coordinate.split('.').reduce((node, key) => (node[key] ??= {}), authSchema).__authz =
      declaration;
  }
  return authSchema;
}
