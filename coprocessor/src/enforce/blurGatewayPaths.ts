import { isAbstractType } from 'graphql';
import type { ExecutionResponse } from './ExecutionResponse';
import { EVERY_ITEM, pathOf, type Segment } from './paths';
import { childrenOf, fieldSites } from '../plan/fieldSites';
import type { Plan, Selection } from '../plan/Plan';

/**
 * Among objects of mixed types, `@apollo/gateway` counts only those that it sent to a subgraph, so
 * it can put an error on the wrong item. A rule would then take a failed field for an honest null.
 * Such paths lose their indexes, and hold for every item.
 */
export function blurGatewayPaths(plan: Plan, response: ExecutionResponse): ExecutionResponse {
  if (!response.errors) return response;
  const errors = response.errors.map((error) => {
    const path = pathOf(error);
    if (!path || !passesAbstractType(plan, path)) return error;
    const blurred = path.map((key) => (typeof key === 'number' ? EVERY_ITEM : key));
    return { ...(error as object), path: blurred };
  });
  return { ...response, errors };
}

function passesAbstractType({ root }: Plan, path: readonly Segment[]): boolean {
  let selections: readonly Selection[] = [root];
  for (const key of path) {
    if (typeof key === 'number' || key === EVERY_ITEM) continue;
    if (selections.some(({ scope }) => isAbstractType(scope))) return true;
    selections = childrenOf(fieldSites(selections).filter((site) => site.key === key));
  }
  return false;
}
