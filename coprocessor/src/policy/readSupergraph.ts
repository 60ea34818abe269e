import {
  buildASTSchema,
  GraphQLError,
  isScalarType,
  isSpecifiedScalarType,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  parse,
  Source,
  valueFromASTUntyped,
  type ConstDirectiveNode,
  type DefinitionNode,
  type DocumentNode,
  type GraphQLSchema,
  type ValueNode,
} from 'graphql';
import { describeError } from '../support/describeError';
import { integerValue } from '../support/losslessJson';
import type { JsonObject } from '../support/objects';
import { linkedDirectiveName, readLinks } from './links';
import { directivesOf } from './schemaElements';

export interface Supergraph {
  /** With everything that composition wrote, so that rules on `@inaccessible` interfaces count. */
  readonly schema: GraphQLSchema;
  /** What clients can query. */
  readonly apiSchema: GraphQLSchema;
}

/** The router supports `@defer` without the supergraph defining it. */
const DEFER = parse(
  'directive @defer(label: String, if: Boolean! = true) on FRAGMENT_SPREAD | INLINE_FRAGMENT',
  { noLocation: true },
).definitions;

/** Reads a supergraph with graphql-js alone, so that serving needs no Apollo package. */
export function readSupergraph(sdl: string, name = 'supergraph'): Supergraph {
  const { document, schema } = build(sdl, name);
  const apiSchema = buildASTSchema(toApiDocument(document, schema), { assumeValidSDL: true });
  for (const type of Object.values(apiSchema.getTypeMap())) {
    if (isScalarType(type) && !isSpecifiedScalarType(type)) type.parseLiteral = readLiteral;
  }
  return { schema, apiSchema };
}

function build(sdl: string, name: string): { document: DocumentNode; schema: GraphQLSchema } {
  try {
    const document = parse(new Source(sdl, name));
    return { document, schema: buildASTSchema(document) };
  } catch (cause) {
    const where = cause instanceof GraphQLError ? '' : `${name}: `;
    const reason = describeError(cause).split('\n')[0];
    throw new Error(`Not a composed supergraph. ${where}${reason}`, { cause });
  }
}

function toApiDocument(document: DocumentNode, schema: GraphQLSchema): DocumentNode {
  const links = readLinks(directivesOf(schema));
  const link = links.find(({ identity }) => identity === 'https://specs.apollo.dev/inaccessible');
  const inaccessible = link && linkedDirectiveName(link, 'inaccessible');
  const isAccessible = (node: { directives?: readonly ConstDirectiveNode[] }): boolean =>
    !node.directives?.some((directive) => directive.name.value === inaccessible);

  const hidden = new Set(links.flatMap(({ imports }) => [...imports.values()]));
  for (const node of document.definitions) {
    if (!isTypeDefinitionNode(node) && !isTypeExtensionNode(node)) continue;
    const name = node.name.value;
    if (!isAccessible(node) || links.some(({ namespace }) => name.startsWith(`${namespace}__`))) {
      hidden.add(name);
    }
  }
  const isVisible = (node: { name: { value: string } }): boolean => !hidden.has(node.name.value);

  const toApi = (node: DefinitionNode): DefinitionNode[] => {
    if (node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION) {
      const operationTypes = node.operationTypes?.filter(({ type }) => isVisible(type)) ?? [];
      return [{ ...node, operationTypes }];
    }
    if (node.kind === Kind.DIRECTIVE_DEFINITION) {
      const executable = node.locations.some(({ value }) => EXECUTABLE_LOCATION.test(value));
      return executable ? [{ ...node, arguments: node.arguments?.filter(isAccessible) }] : [];
    }
    if (!isTypeDefinitionNode(node) && !isTypeExtensionNode(node)) return [];
    if (!isVisible(node)) return [];
    const api: JsonObject = { ...node };
    if ('interfaces' in node) api.interfaces = node.interfaces?.filter(isVisible);
    if ('types' in node) api.types = node.types?.filter(isVisible);
    if ('values' in node) api.values = node.values?.filter(isAccessible);
    if ('fields' in node) {
      api.fields = node.fields
        ?.filter(isAccessible)
        .map((field) =>
          'arguments' in field && !field.arguments?.every(isAccessible)
            ? { ...field, arguments: field.arguments?.filter(isAccessible) }
            : field,
        );
    }
    return [api as unknown as DefinitionNode];
  };

  const definitions = document.definitions.flatMap(toApi);
  if (!schema.getDirective('defer')) definitions.push(...DEFER);
  return { kind: Kind.DOCUMENT, definitions };
}

const EXECUTABLE_LOCATION =
  /^(QUERY|MUTATION|SUBSCRIPTION|FIELD|FRAGMENT_\w+|INLINE_FRAGMENT|VARIABLE_DEFINITION)$/;

/** A custom scalar's literal, with no integer rounded on its way to a rule. */
function readLiteral(node: ValueNode, variables?: JsonObject | null): unknown {
  switch (node.kind) {
    case Kind.INT:
      return integerValue(node.value);
    case Kind.LIST:
      return node.values.map((item) => readLiteral(item, variables));
    case Kind.OBJECT:
      return Object.fromEntries(
        node.fields.map((field) => [field.name.value, readLiteral(field.value, variables)]),
      );
    default:
      return valueFromASTUntyped(node, variables);
  }
}
