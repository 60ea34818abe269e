import { Kind, parse, print, visit } from 'graphql';

const AUTHORIZATION_SPEC = /^https:\/\/specs\.apollo\.dev\/(authenticated|policy|requiresScopes)\//;

/**
 * `@apollo/gateway` refuses a supergraph that links the router's authorization directives
 * `for: SECURITY`, since it cannot enforce them. The graph client is meant to go past them.
 */
export function waiveRouterAuthorization(supergraphSdl: string): string {
  const document = visit(parse(supergraphSdl, { noLocation: true }), {
    Directive(node) {
      const url = node.arguments?.find(({ name }) => name.value === 'url')?.value;
      if (url?.kind !== Kind.STRING || !AUTHORIZATION_SPEC.test(url.value)) return undefined;
      return { ...node, arguments: node.arguments?.filter(({ name }) => name.value !== 'for') };
    },
  });
  return print(document);
}
