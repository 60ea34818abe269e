import fc from 'fast-check';
import { findCounterexample } from './findCounterexample';
import { combine, type Formula } from './Formula';

const NAMES = ['A', 'B', 'C', 'D'];
const rule = (name: string, negated = false): Formula => ({ kind: 'rule', name, negated });

const { formula } = fc.letrec<{ formula: Formula }>((tie) => ({
  formula: fc.oneof(
    { maxDepth: 4 },
    fc.tuple(fc.constantFrom(...NAMES), fc.boolean()).map((args) => rule(...args)),
    fc
      .tuple(
        fc.constantFrom('and' as const, 'or' as const),
        fc.array(tie('formula'), { maxLength: 3 }),
      )
      .map((args) => combine(...args)),
  ),
}));

function holds(f: Formula, passes: (name: string) => boolean): boolean {
  if (typeof f === 'boolean') return f;
  if (f.kind === 'rule') return passes(f.name) !== f.negated;
  return f.operands[f.kind === 'and' ? 'every' : 'some']((operand) => holds(operand, passes));
}

test('agrees with a truth table, and its example holds whatever the other rules say', () => {
  const rows = Array.from(
    { length: 16 },
    (_, bits) => (name: string) => Boolean(bits & (1 << NAMES.indexOf(name))),
  );
  const property = fc.property(formula, formula, (granted, required) => {
    const leaks = (row: (name: string) => boolean) => holds(granted, row) && !holds(required, row);
    const found = findCounterexample(granted, required) as Map<string, boolean> | undefined;
    expect(found !== undefined).toBe(rows.some(leaks));
    if (found)
      expect(rows.every((row) => leaks((name) => found.get(name) ?? row(name)))).toBe(true);
  });
  fc.assert(property, { numRuns: 3000 });
});

test('settles hundreds of rules', () => {
  const pairs = Array.from({ length: 300 }, (_, i) =>
    combine('or', [rule(`A${i}`), rule(`B${i}`)]),
  );
  const all = combine('and', pairs);
  expect(findCounterexample(combine('and', pairs.toReversed()), all)).toBeUndefined();
  const found = findCounterexample(combine('and', pairs.slice(1)), all) as Map<string, boolean>;
  expect([found.get('A0'), found.get('B0')]).toEqual([false, false]);
});

test('gives up on a hard case', () => {
  // Eleven pigeons do not fit ten holes, which takes this search exponentially long to prove.
  const holes = Array.from({ length: 10 }, (_, hole) => hole);
  const pigeons = [...holes, 10];
  const housed = pigeons.map((p) =>
    combine(
      'or',
      holes.map((h) => rule(`${p}in${h}`)),
    ),
  );
  const shared = holes.flatMap((h) =>
    pigeons.flatMap((p) =>
      pigeons.slice(p + 1).map((q) => combine('and', [rule(`${p}in${h}`), rule(`${q}in${h}`)])),
    ),
  );
  expect(findCounterexample(combine('and', housed), combine('or', shared))).toBe('too-complex');
});
