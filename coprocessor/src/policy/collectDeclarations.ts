import type { ASTNode, GraphQLSchema } from 'graphql';
import { isObject } from '../support/objects';
import { argumentsOf } from './links';
import type { Attachment } from './Policy';
import type { Problem } from './PolicyError';
import { readAuthSchema } from './readAuthSchema';
import { directivesOf, schemaElements, type SchemaElement } from './schemaElements';

/** The unread arguments of one declaration, and where they were found. */
export interface RawDeclaration extends Pick<Attachment, 'coordinate' | 'origin' | 'node'> {
  readonly target: SchemaElement['kind'];
  readonly config: unknown;
}

export interface DeclarationSources {
  readonly directiveName: string;
  readonly authSchema: unknown;
  readonly authSchemaKey: string;
}

/** Gathers declarations from directives, `extensions` and `authSchema`, in that order. */
export function collectDeclarations(
  schema: GraphQLSchema,
  sources: DeclarationSources,
  problems: Problem[],
): RawDeclaration[] {
  const found: RawDeclaration[] = [];
  for (const element of schemaElements(schema)) {
    const { coordinate, kind: target, definition } = element;
    for (const node of directivesOf(definition)) {
      if (node.name.value !== sources.directiveName) continue;
      found.push({ coordinate, target, origin: 'directive', node, config: argumentsOf(node) });
    }
    for (const config of configsInExtensions(element, sources.directiveName, problems)) {
      const node = (definition.astNode ?? undefined) as ASTNode | undefined;
      found.push({ coordinate, target, origin: 'extensions', node, config });
    }
  }
  return [...found, ...readAuthSchema(schema, sources, problems)];
}

function configsInExtensions(
  { coordinate, definition }: SchemaElement,
  directiveName: string,
  problems: Problem[],
): unknown[] {
  const { authz, directives } = definition.extensions ?? {};
  const configs: unknown[] = [];
  if (authz !== undefined) {
    const entries: unknown = isObject(authz) ? authz.directives : undefined;
    const isOurs = (entry: unknown): entry is { arguments: unknown } =>
      isObject(entry) && (entry.name === 'authz' || entry.name === directiveName);
    if (Array.isArray(entries) && entries.length > 0 && entries.every(isOurs)) {
      configs.push(...entries.map((entry) => entry.arguments));
    } else {
      const shape = `{ directives: [{ name: '${directiveName}', arguments: { rules: [...] } }] }`;
      const message = `extensions.authz must have the form ${shape}.`;
      problems.push({ kind: 'invalid-declaration', coordinate, message });
    }
  }
  // graphql-tools and Pothos keep a code-first schema's directives here, as a list or by name.
  if (Array.isArray(directives)) {
    for (const entry of directives as unknown[]) {
      if (isObject(entry) && entry.name === directiveName) configs.push(entry.args);
    }
  } else if (isObject(directives) && directives[directiveName] !== undefined) {
    configs.push(...[directives[directiveName]].flat());
  }
  return configs;
}
