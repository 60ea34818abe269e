import {
  combine,
  negate,
  toFormula,
  type Formula,
  type Naming,
} from '../../../coprocessor/src/analysis/Formula';
import type { Attachment } from '../../../coprocessor/src/policy/Policy';
import { withholds } from '../../../coprocessor/src/rules/Effect';

/** A redactor's name, and who gets what it makes of a value. */
export type Redaction = readonly [redactor: string, callers: Formula];

/** `attachments` are in the order in which they run, where the first denial decides. */
export function listRedactions(attachments: readonly Attachment[], naming: Naming): Redaction[] {
  if (attachments.every(({ effect }) => withholds(effect))) return [];
  const callers = new Map<string, Formula>();
  let passed: Formula = true;
  for (const { effect, expression } of attachments) {
    const formula = toFormula(expression, naming);
    if (effect.redactor !== undefined && formula !== true) {
      const here = combine('and', [passed, negate(formula)]);
      callers.set(effect.redactor, combine('or', [callers.get(effect.redactor) ?? false, here]));
    }
    passed = combine('and', [passed, formula]);
  }
  return [...callers];
}
