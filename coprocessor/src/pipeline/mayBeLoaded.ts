import { isTypeDefinitionNode, Kind, OperationTypeNode, parse, type DocumentNode } from 'graphql';

/**
 * Whether a router might run this text as its supergraph: it parses, and defines its query type.
 * No more can be asked, since Hive Router even loads one that names a type which it does not define.
 */
export function mayBeLoaded(sdl: string): boolean {
  let definitions: DocumentNode['definitions'];
  try {
    ({ definitions } = parse(sdl, { noLocation: true }));
  } catch {
    return false;
  }
  const root = definitions
    .flatMap((node) => (node.kind === Kind.SCHEMA_DEFINITION ? node.operationTypes : []))
    .find(({ operation }) => operation === OperationTypeNode.QUERY);
  const query = root?.type.name.value ?? 'Query';
  return definitions.some((node) => isTypeDefinitionNode(node) && node.name.value === query);
}
