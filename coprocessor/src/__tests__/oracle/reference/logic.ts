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

/** Kleene's three-valued logic, from left to right as far as the operand that settles it. */
export function truth(formula: Formula, judge: Judge): Truth {
  if (formula.op === 'rule') return judge(formula);
  const { op, operands } = formula;
  let isKnown = true;
  for (const operand of operands) {
    const value = truth(operand, judge);
    if (value === (op !== 'and')) return op === 'or';
    isKnown &&= value !== undefined;
  }
  return isKnown ? op !== 'or' : undefined;
}

/**
 * The message of a formula that did not come out as `wanted`. Where one operand is enough to spoil
 * it, that operand is reported, and otherwise the first. `early` knows only the pre-exec rules.
 */
export function blame(formula: Formula, early: Judge, late = early, wanted = true): string {
  if (formula.op === 'rule') return `${formula.name} ${wanted ? 'denied' : 'passed'}`;
  const { op, operands } = formula;
  const needed = op === 'not' ? !wanted : wanted;
  const needsEvery = op === 'or' ? !wanted : wanted;
  const culprit = needsEvery
    ? (operands.find((operand) => truth(operand, early) === !needed) ??
      operands.find((operand) => truth(operand, late) !== needed)!)
    : operands[0];
  return blame(culprit, early, late, needed);
}
