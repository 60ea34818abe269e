import { hasField } from '../../../coprocessor/src/policy/objectTypes';
import type { Policy } from '../../../coprocessor/src/policy/Policy';
import { listCoordinates, type Group } from '../audit/listCoordinates';
import type { Diff } from './renderDiff';

/** The fields that nobody has chosen a rule for, and that were not like that before. */
export function findNewlyOpen(
  before: Policy,
  after: Policy,
): Pick<Diff, 'newUnguarded' | 'newBlanket'> {
  const earlier = new Map(
    listCoordinates(before).map(({ coordinate, group }) => [coordinate, group]),
  );
  const entries = listCoordinates(after);
  const inGroup = (wanted: Group): string[] =>
    entries.filter(({ group }) => group === wanted).map(({ coordinate }) => coordinate);
  return {
    newUnguarded: inGroup('open').filter((coordinate) => !hasField(before.schema, coordinate)),
    // One that has lost the rule chosen for it, or a guarded way to it, is new here too.
    newBlanket: inGroup('blanket').filter(
      (coordinate) => !['open', 'public', 'blanket'].includes(earlier.get(coordinate) ?? 'absent'),
    ),
  };
}
