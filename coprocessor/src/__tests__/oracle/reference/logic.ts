import type { LeafSpec } from '../ruleBody';
import type { Connective } from '../Scenario';

export interface Leaf {
  op: 'rule';
  name: string;
  spec: LeafSpec;
}
export type Formula = Leaf | { op: Connective; operands: Formula[] };

/** `undefined` is unknown: a post-exec rule before execution, or a rule whose input failed. */
export type Truth = boolean | undefined;
export type Judge = (leaf: Leaf) => Truth;

export const all = (operands: Formula[]): Formula => ({ op: 'and', operands });

export const leavesIn = (formula: Formula): Leaf[] =>
  formula.op === 'rule' ? [formula] : formula.operands.flatMap(leavesIn);

/** Kleene's three-valued logic. */
export function truth(formula: Formula, judge: Judge): Truth {
  if (formula.op === 'rule') return judge(formula);
  const values = formula.operands.map((operand) => truth(operand, judge));
  if (formula.op === 'and' && values.includes(false)) return false;
  if (formula.op !== 'and' && values.includes(true)) return formula.op === 'or';
  return values.includes(undefined) ? undefined : formula.op !== 'or';
}

/** The message of a formula that does not hold. `early` knows only the pre-exec rules. */
export function blame(formula: Formula, early: Judge, late: Judge = early): string {
  if (formula.op === 'rule') return `${formula.name} denied`;
  if (formula.op === 'or') return blame(formula.operands[0], early, late);

  const wanted = formula.op === 'and';
  const culprit =
    formula.operands.find((operand) => truth(operand, early) === !wanted) ??
    formula.operands.find((operand) => truth(operand, late) !== wanted)!;
  if (formula.op === 'and') return blame(culprit, early, late);
  return culprit.op === 'rule' ? `${culprit.name} passed` : 'Unauthorized!';
}
