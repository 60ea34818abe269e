import type { DirectiveNode, DocumentNode } from 'graphql';
import { AUTHZ_IDENTITY } from '../../subgraph-kit/authzSpec';
import { findLink } from '../../subgraph-kit/findLink';

export interface AuthzLink {
  /** What the document calls the directive, without the `@`. The link can rename it. */
  name: string;
  node: DirectiveNode;
}

export function findAuthzLink(document: DocumentNode): AuthzLink | undefined {
  const link = findLink(document, AUTHZ_IDENTITY);
  return link && { name: link.localName('@authz'), node: link.node };
}
