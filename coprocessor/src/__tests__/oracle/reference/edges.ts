import { isRequiredArgument, Kind, type FieldNode, type GraphQLObjectType } from 'graphql';
import type { PolicySpec } from '../Scenario';

/** Stands for the node of an edge whose client did not select it. */
export const UNSELECTED_NODE: FieldNode = {
  kind: Kind.FIELD,
  name: { kind: Kind.NAME, value: 'node' },
  arguments: [],
};

/** Whether an item of a list named `list` is an edge that goes with its node. */
export function isDroppable(policy: PolicySpec, list: string, item: GraphQLObjectType): boolean {
  const { node } = item.getFields();
  return Boolean(
    policy.dropEdges && list === 'edges' && node && !node.args.some(isRequiredArgument),
  );
}
