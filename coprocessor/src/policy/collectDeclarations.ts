import type { ASTNode, GraphQLSchema } from 'graphql';
import { isObject } from '../support/objects';
import { argumentsOf } from './links';
import type { Attachment } from './Policy';
import type { Problem } from './PolicyError';
import { directivesOf, schemaElements, type SchemaElement } from './schemaElements';
import { suggestion } from './suggestion';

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
  const kinds = new Map<string, SchemaElement['kind']>();
  for (const element of schemaElements(schema)) {
    const { coordinate, kind: target, definition } = element;
    kinds.set(coordinate, target);
    for (const node of directivesOf(definition)) {
      if (node.name.value !== sources.directiveName) continue;
      found.push({ coordinate, target, origin: 'directive', node, config: argumentsOf(node) });
    }
    for (const config of configsInExtensions(element, sources.directiveName, problems)) {
      const node = (definition.astNode ?? undefined) as ASTNode | undefined;
      found.push({ coordinate, target, origin: 'extensions', node, config });
    }
  }
  return [...found, ...readAuthSchema(sources, kinds, problems)];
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

function readAuthSchema(
  { authSchema, authSchemaKey }: DeclarationSources,
  kinds: ReadonlyMap<string, SchemaElement['kind']>,
  problems: Problem[],
): RawDeclaration[] {
  const found: RawDeclaration[] = [];
  let targets: Map<string, SchemaElement['kind']> | undefined;

  const read = (entry: unknown, path: string[]): void => {
    const [type, field, arg] = path;
    const coordinate = `${type}${field ? `.${field}` : ''}${arg ? `(${arg}:)` : ''}`;
    const target = kinds.get(coordinate) ?? (targets ??= wildcardTargets(kinds)).get(coordinate);
    const report = (kind: Problem['kind'], message: string): void =>
      void problems.push({ kind, coordinate, message });
    const example = `{ ${authSchemaKey}: { rules: [...] } }`;

    if (!target || path.includes('')) {
      const what = ['type', 'field', 'argument'][path.length - 1]!;
      const hint = /^(rules|compositeRules|deepCompositeRules)$/.test(path.at(-1)!)
        ? ` Rules go under ${example}.`
        : suggestion(coordinate, kinds.keys()) || ' Correct the name, or remove the entry.';
      return report('unknown-coordinate', `authSchema names an unknown ${what}.${hint}`);
    }
    if (!isObject(entry) || Object.keys(entry).length === 0) {
      return report('invalid-declaration', `The authSchema entry is empty. Write ${example}.`);
    }
    for (const [key, value] of Object.entries(entry)) {
      if (key === authSchemaKey) {
        found.push({ coordinate, target, origin: 'authSchema', node: undefined, config: value });
      } else if (path.length < 3) {
        read(value, [...path, key]);
      } else {
        report('unknown-coordinate', `An argument's entry takes only ${example}, not "${key}".`);
      }
    }
  };
  for (const [type, entry] of Object.entries(authSchema ?? {})) read(entry, [type]);
  return found;
}

/** Every wildcard that can match something in this schema. */
function wildcardTargets(
  kinds: ReadonlyMap<string, SchemaElement['kind']>,
): Map<string, SchemaElement['kind']> {
  const targets = new Map<string, SchemaElement['kind']>();
  targets.set('*', 'type').set('*.*', 'field');
  for (const [coordinate, kind] of kinds) {
    const [type, field] = coordinate.split('.');
    if (field === undefined || field.endsWith(')')) continue;
    targets.set(`${type}.*`, kind);
    if (kind === 'field') targets.set(`*.${field}`, kind);
  }
  return targets;
}
