import { findUncheckedReads } from '../../../coprocessor/src/analysis/findUncheckedReads';
import type { Policy } from '../../../coprocessor/src/policy/Policy';
import type { Supergraph } from '../../../coprocessor/src/policy/readSupergraph';
import type { Unplaced } from './Finding';
import { findLateMutationGuards } from './findLateMutationGuards';

/** The places where a valid policy protects less than it seems to. */
export function findLeaks(supergraph: Supergraph, policy: Policy): Unplaced[] {
  const reads = findUncheckedReads(supergraph, policy).map((read): Unplaced => ({
    ...read,
    severity: 'error',
    kind: 'unchecked-read',
  }));
  return [...reads, ...findLateMutationGuards(policy)];
}
