import type { ASTNode } from 'graphql';

/**
 * A text that is equal for equal syntax, however it was spaced. graphql-js's `print` would copy
 * each part once for every level that it is nested in.
 */
export function canonical(node: ASTNode | readonly ASTNode[]): string {
  return JSON.stringify(node, (key, value: unknown) =>
    key === 'loc' || key === 'block' ? undefined : value,
  );
}
