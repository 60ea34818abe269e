import type { GraphQLSchema } from 'graphql';
import { findUncheckedReads } from '../analysis/findUncheckedReads';
import { compilePolicy, type PolicyOptions } from '../policy/compilePolicy';
import type { Policy } from '../policy/Policy';
import type { Supergraph } from '../policy/readSupergraph';
import type { Warning } from './Pipeline';

/** What every host does at start-up and on a reload. Throws if the policy is refused. */
export function loadPolicy(
  source: Supergraph | GraphQLSchema,
  options: PolicyOptions,
): { policy: Policy; warnings: Warning[] } {
  const policy = compilePolicy(source, options);
  return { policy, warnings: 'apiSchema' in source ? findUncheckedReads(source, policy) : [] };
}
