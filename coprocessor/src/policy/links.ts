import { valueFromASTUntyped, type ConstDirectiveNode } from 'graphql';
import { isObject, type JsonObject } from '../support/objects';

export const AUTHZ_SPEC = 'https://specs.supergraph-authz.example/authz';

/** One `@link` on a schema. */
export interface Link {
  /** The URL without its version. */
  readonly identity: string;
  readonly version: string;
  readonly specName: string;
  /** The prefix of what was not imported, and the name of the spec's own directive. */
  readonly namespace: string;
  /** Local names by spec name; directives keep their `@`. */
  readonly imports: ReadonlyMap<string, string>;
}

/** Reads links by their shape, since `@link` can itself be renamed and was once `@core`. */
export function readLinks(schemaDirectives: readonly ConstDirectiveNode[]): Link[] {
  return schemaDirectives.flatMap((directive) => {
    const args = argumentsOf(directive);
    const url = args.url ?? args.feature;
    const match = typeof url === 'string' ? /^(.*\/([^/]+))\/v(\d+\.\d+)\/?$/.exec(url) : null;
    if (!match) return [];
    const [, identity = '', specName = '', version = ''] = match;
    const imports = new Map<string, string>();
    for (const item of [args.import].flat()) {
      if (typeof item === 'string') imports.set(item, item);
      else if (isObject(item) && typeof item.name === 'string') {
        imports.set(item.name, typeof item.as === 'string' ? item.as : item.name);
      }
    }
    const namespace = typeof args.as === 'string' ? args.as : specName;
    return [{ identity, version, specName, namespace, imports }];
  });
}

/** The name, without `@`, that a spec's directive has in the linking schema. */
export function linkedDirectiveName(link: Link, name: string): string {
  const imported = link.imports.get(`@${name}`);
  if (imported) return imported.replace(/^@/, '');
  return name === link.specName ? link.namespace : `${link.namespace}__${name}`;
}

/** A directive's arguments as plain values. A bare name becomes a string. */
export function argumentsOf(directive: ConstDirectiveNode): JsonObject {
  return Object.fromEntries(
    (directive.arguments ?? []).map((arg) => [arg.name.value, valueFromASTUntyped(arg.value)]),
  );
}
