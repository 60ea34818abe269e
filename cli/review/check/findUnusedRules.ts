import { findUnattachedRules } from '../../../coprocessor/src/analysis/findUnattachedRules';
import type { Policy } from '../../../coprocessor/src/policy/Policy';
import type { Supergraph } from '../../../coprocessor/src/policy/readSupergraph';
import type { Unplaced } from './Finding';

/** A factory is there for subgraphs to take up when they need it, so it is never unused. */
export function findUnusedRules(
  { schema }: Supergraph,
  policy: Policy,
  alsoUsed: readonly string[],
): Unplaced[] {
  return findUnattachedRules(schema, policy, alsoUsed)
    .filter((name) => !policy.rules.isFactory(name))
    .map((name) => ({
      severity: 'warning',
      kind: 'unused-rule',
      coordinate: `rules.${name}`,
      message: 'It guards nothing. Attach it with @authz or authSchema, or remove it.',
    }));
}
