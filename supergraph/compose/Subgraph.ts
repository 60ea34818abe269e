import type { ASTNode, DocumentNode } from 'graphql';

export interface Subgraph {
  name: string;
  /** Where the router reaches it. */
  url: string;
  /** Where its schema was read: a path, or the URL that was introspected. */
  file: string;
  /** The line of `file` on which the schema starts: 1 unless it is inline in supergraph.yaml. */
  firstLine: number;
  typeDefs: DocumentNode;
}

/** The line of the subgraph's file that holds a node of its schema. */
export function lineOf({ firstLine }: Pick<Subgraph, 'firstLine'>, node: ASTNode): number {
  return firstLine + (node.loc?.startToken.line ?? 1) - 1;
}
