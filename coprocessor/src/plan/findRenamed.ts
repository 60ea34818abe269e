import { Kind, type FieldNode, type SelectionNode } from 'graphql';
import type { Plan } from './Plan';

/**
 * Finds the client's fields whose response key a planner needs for itself. Given `email: name`,
 * where `email` is the entity's key, @apollo/gateway returns the email, and Hive Router looks the
 * entity up by the wrong value. So these are sent under another key, and renamed on the way back.
 */
export function findRenamed(
  { policy, positions, checks }: Pick<Plan, 'policy' | 'positions' | 'checks'>,
  isGated: (node: SelectionNode) => boolean,
): FieldNode[] {
  const { types, areLostIfSkipped } = policy.joinFields;
  const uses: FieldNode[] = [];
  const needed = new Set<string>();
  for (const [set, type] of types.size > 0 ? positions.types : []) {
    for (const node of set.selections) {
      if (node.kind !== Kind.FIELD) continue;
      const key = keyOf(node);
      const isTypename = key === '__typename';
      if (!isTypename && !types.has(key)) continue;
      uses.push(node);
      if (
        !(isTypename || types.get(key)!.has(type.name)) ||
        (checks.length === 0 && !policy.guardedNames.has(key))
      )
        continue;
      const mayBeSkipped = isGated(node) || Boolean(node.directives?.length);
      if (key !== node.name.value || (areLostIfSkipped && mayBeSkipped && !isTypename))
        needed.add(key);
    }
  }
  // All the uses of a key go together, so that they still merge.
  return uses.filter((node) => needed.has(keyOf(node)));
}

export function keyOf({ alias, name }: FieldNode): string {
  return (alias ?? name).value;
}
