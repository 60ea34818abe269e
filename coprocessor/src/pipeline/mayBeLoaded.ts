import {
  isTypeDefinitionNode,
  Kind,
  parse,
  specifiedScalarTypes,
  visit,
  type DocumentNode,
} from 'graphql';

/**
 * Whether a router might run this text as its supergraph. One that was cut off does not parse,
 * lacks its query type, or names a type that it does not define. Any other may do for some router.
 */
export function mayBeLoaded(sdl: string): boolean {
  let document: DocumentNode;
  try {
    document = parse(sdl, { noLocation: true });
  } catch {
    return false;
  }
  const { definitions } = document;
  const hasSchema = definitions.some(({ kind }) => kind === Kind.SCHEMA_DEFINITION);
  const missing = new Set(hasSchema ? [] : ['Query']);
  visit(document, { NamedType: ({ name }) => void missing.add(name.value) });
  for (const { name } of specifiedScalarTypes) missing.delete(name);
  for (const { name } of definitions.filter(isTypeDefinitionNode)) missing.delete(name.value);
  return missing.size === 0;
}
