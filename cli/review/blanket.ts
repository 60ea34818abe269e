import { isBlanket } from '../../coprocessor/src/analysis/isBlanket';
import type { Guard, GuardLogic, Policy } from '../../coprocessor/src/policy/Policy';
import { getOrCreate } from '../../coprocessor/src/support/objects';

/** The policy with only the rules that someone chose for their places. It is for reading only. */
export function withoutBlankets(policy: Policy): Policy {
  const guards = new Map<string, Guard>();
  const logics = new Map<string, GuardLogic>();
  for (const [coordinate, guard] of policy.guards) {
    const attachments = guard.attachments.filter((attachment) => !isBlanket(attachment));
    if (attachments.length === 0) continue;
    const logic = getOrCreate(logics, attachments.map(({ key }) => key).join('\n'), () => {
      const operands = attachments.map(({ expression }) => expression);
      return { ...guard.logic, expression: { kind: 'and' as const, operands } };
    });
    guards.set(coordinate, { ...guard, attachments, logic });
  }
  return { ...policy, guards };
}
