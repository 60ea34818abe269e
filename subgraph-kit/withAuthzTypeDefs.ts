import { Kind, parse } from 'graphql';
import type { DocumentNode } from 'graphql';
import { addAuthzHeader } from './addAuthzHeader';
import { checkAnnotations } from './checkAnnotations';
import { refuse } from './refuse';

export interface AuthzSubgraphOptions {
  /** The rule names, or the config's `rules` object. With it, any other name is refused. */
  readonly rules?: readonly string[] | Readonly<Record<string, object>>;
}

/**
 * Adds to a subgraph's type definitions what carries `@authz` through composition, and throws if
 * a rule would be lost on the way. What is already there is not added again.
 */
export function withAuthzTypeDefs(
  typeDefs: DocumentNode | string,
  options: AuthzSubgraphOptions = {},
): DocumentNode {
  const subgraph = addAuthzHeader(toDocument(typeDefs));
  const problems = checkAnnotations(subgraph, ruleNames(options.rules));
  if (problems.length > 0) refuse(problems);
  return subgraph.document;
}

export function toDocument(typeDefs: unknown): DocumentNode {
  if (typeof typeDefs === 'string') return parse(typeDefs);
  if ((typeDefs as DocumentNode | undefined)?.kind === Kind.DOCUMENT) {
    return typeDefs as DocumentNode;
  }
  return refuse([`typeDefs should be SDL text or a parsed document, not ${typeof typeDefs}.`]);
}

function ruleNames(rules: unknown): Set<string> | undefined {
  if (rules === undefined) return undefined;
  if (typeof rules === 'object' && rules !== null) {
    const names: unknown[] = Array.isArray(rules) ? rules : Object.keys(rules);
    if (names.every((name) => typeof name === 'string')) return new Set(names);
  }
  return refuse(['The `rules` option should be an array of names, or an object of rules by name.']);
}
