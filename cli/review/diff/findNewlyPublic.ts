import { hasField } from '../../../coprocessor/src/policy/objectTypes';
import type { Policy } from '../../../coprocessor/src/policy/Policy';
import type { Change } from './comparePolicies';

/**
 * The fields that have become public where no formula shows it: one that is new has nothing to be
 * compared with, and with no config the baseline is not known.
 */
export function findNewlyPublic(before: Policy, after: Policy, knowsBaseline: boolean): Change[] {
  return [...after.publicFields].flatMap((coordinate): Change[] => {
    if (!hasField(after.schema, coordinate)) return [];
    const existed = hasField(before.schema, coordinate);
    if (existed && (knowsBaseline || before.publicFields.has(coordinate))) return [];
    const then = existed ? 'not public' : 'not in the schema';
    return [{ coordinate, change: 'weaker', before: then, after: 'public' }];
  });
}
