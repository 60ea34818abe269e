import { combine, negate, operandsOf, type Formula, type Literal } from './Formula';

/** Whether each rule passes. A rule that is absent makes no difference. */
export type Assignment = ReadonlyMap<string, boolean>;

const MAX_STEPS = 1_000_000;

/**
 * Looks for rule outcomes that `granted` admits and `required` denies. There are none if the first
 * implies the second. The problem is NP-hard, so the search gives up after `maxSteps`.
 */
export function findCounterexample(
  granted: Formula,
  required: Formula,
  maxSteps = MAX_STEPS,
): Assignment | 'too-complex' | undefined {
  const held = new Set(operandsOf('and', granted).map(keyOf));
  const demands = typeof required === 'boolean' ? [required] : operandsOf('and', required);
  const search = new Search(maxSteps);
  for (const demand of demands) {
    if (held.has(keyOf(demand))) continue;
    const found = search.satisfy(combine('and', [negate(demand), granted]));
    if (found) return found;
  }
  return undefined;
}

/** Equal for formulas that differ only in the order of operands. */
function keyOf(formula: Formula): string {
  if (typeof formula === 'boolean' || formula.kind === 'rule') return JSON.stringify(formula);
  return `${formula.kind}(${formula.operands.map(keyOf).sort().join()})`;
}

/** DPLL: set what is forced, and otherwise try both values of the first rule. */
class Search {
  constructor(private steps: number) {}

  satisfy(start: Formula): Assignment | 'too-complex' | undefined {
    const stack: Array<{ formula: Formula; chosen: Literal[]; earlier: Literal[][] }> = [
      { formula: start, chosen: [], earlier: [] },
    ];
    for (let branch = stack.pop(); branch; branch = stack.pop()) {
      if (this.steps < 0) return 'too-complex';
      const values = toAssignment(branch.chosen);
      const isConsistent = branch.chosen.every(({ name, negated }) => values.get(name) !== negated);
      const formula = isConsistent && this.substitute(branch.formula, values);
      if (formula === false) continue;
      const earlier = [...branch.earlier, branch.chosen];
      if (formula === true) return toAssignment(earlier.flat());

      const forced = operandsOf('and', formula).filter((operand) => operand.kind === 'rule');
      let first = formula;
      while (first.kind !== 'rule') first = first.operands[0]!;
      const choices = forced.length > 0 ? [forced] : [[negate(first) as Literal], [first]];
      for (const chosen of choices) stack.push({ formula, chosen, earlier });
    }
    return undefined;
  }

  private substitute(formula: Formula, values: Assignment): Formula {
    this.steps--;
    if (typeof formula === 'boolean') return formula;
    if (formula.kind === 'rule') {
      const value = values.get(formula.name);
      return value === undefined ? formula : value !== formula.negated;
    }
    const operands = formula.operands.map((operand) => this.substitute(operand, values));
    return combine(formula.kind, operands);
  }
}

function toAssignment(literals: readonly Literal[]): Assignment {
  return new Map(literals.map(({ name, negated }) => [name, !negated]));
}
