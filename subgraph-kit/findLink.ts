import { Kind, valueFromASTUntyped } from 'graphql';
import type { ConstDirectiveNode, DocumentNode } from 'graphql';
import { refuse } from './refuse';

/** A schema's `@link` to one spec; see https://specs.apollo.dev/link/v1.0. */
export interface Link {
  readonly node: ConstDirectiveNode;
  /** The end of the URL, such as `v2.9`. */
  readonly version: string;
  /** Whether an element, such as `@key` or `FieldSet`, is in the import list. */
  readonly imports: (element: string) => boolean;
  /** What this schema calls an element, without the `@`. */
  readonly localName: (element: string) => string;
}

/** Finds the link to the spec whose URL, less the version, is `identity`. */
export function findLink(document: DocumentNode, identity: string): Link | undefined {
  const links = schemaDirectives(document).flatMap((node) => {
    const url = argumentValue(node, 'url');
    return typeof url === 'string' && url.startsWith(`${identity}/`)
      ? [readLink(node, identity, url)]
      : [];
  });
  if (links.length > 1) refuse([`The schema links ${identity} more than once. Keep one @link.`]);
  return links[0];
}

export function schemaDirectives(document: DocumentNode): ConstDirectiveNode[] {
  return document.definitions.flatMap((node) =>
    node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION
      ? (node.directives ?? [])
      : [],
  );
}

export function argumentValue(directive: ConstDirectiveNode, name: string): unknown {
  const argument = directive.arguments?.find((node) => node.name.value === name);
  return argument && valueFromASTUntyped(argument.value);
}

function readLink(node: ConstDirectiveNode, identity: string, url: string): Link {
  const specName = identity.slice(identity.lastIndexOf('/') + 1);
  const alias = argumentValue(node, 'as');
  const namespace = typeof alias === 'string' ? alias : specName;
  const imported = new Map([argumentValue(node, 'import') ?? []].flat().map(readImport));
  return {
    node,
    version: url.slice(identity.length + 1).replace(/\/$/, ''),
    imports: (element) => imported.has(element),
    localName(element) {
      const name = imported.get(element);
      if (name !== undefined) return name.replace(/^@/, '');
      return element === `@${specName}` ? namespace : `${namespace}__${element.replace(/^@/, '')}`;
    },
  };
}

function readImport(entry: unknown): [element: string, localName: string] {
  if (typeof entry === 'string') return [entry, entry];
  const { name, as = name } = (entry ?? {}) as { name?: unknown; as?: unknown };
  if (typeof name === 'string' && typeof as === 'string' && /^@?[_a-z]\w*$/i.test(as)) {
    return [name, as];
  }
  return refuse([
    `The @link import ${JSON.stringify(entry)} should read "@name" or { name: "@name", as: "@other" }.`,
  ]);
}
