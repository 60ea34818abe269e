import { Kind, valueFromASTUntyped } from 'graphql';
import type { DirectiveNode, DocumentNode } from 'graphql';

const SPEC_URL = /^https:\/\/specs\.supergraph-authz\.example\/authz\/v\d+\.\d+\/?$/;

export interface AuthzLink {
  /** What the document calls the directive, without the `@`. */
  name: string;
  node: DirectiveNode;
}

type Import = string | { name?: string; as?: string } | null;

/** Finds the `@link` to the authz spec. The directive can be renamed there, in two ways. */
export function findAuthzLink(document: DocumentNode): AuthzLink | undefined {
  const node = schemaDirectives(document).find((directive) =>
    SPEC_URL.test(String(argumentOf(directive, 'url'))),
  );
  if (!node) return undefined;

  for (const item of [argumentOf(node, 'import') ?? []].flat() as Import[]) {
    const { name, as } = typeof item === 'string' ? { name: item, as: item } : (item ?? {});
    if (name === '@authz') return { name: String(as ?? name).replace(/^@/, ''), node };
  }
  const namespace = argumentOf(node, 'as');
  return { name: typeof namespace === 'string' ? namespace : 'authz', node };
}

export function schemaDirectives(document: DocumentNode): DirectiveNode[] {
  return document.definitions.flatMap((definition) =>
    definition.kind === Kind.SCHEMA_DEFINITION || definition.kind === Kind.SCHEMA_EXTENSION
      ? (definition.directives ?? [])
      : [],
  );
}

export function argumentOf(directive: DirectiveNode, name: string): unknown {
  const argument = directive.arguments?.find((candidate) => candidate.name.value === name);
  return argument && valueFromASTUntyped(argument.value);
}
