import { getDirectiveExtensions } from '@graphql-tools/utils';
import {
  Kind,
  parse,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  type SelectionSetNode,
} from 'graphql';
import { isObject, type JsonObject } from '../support/objects';
import { readId } from './model';

/** A key's fields in alphabetical order, so that an id does not depend on how it was written. */
export type Key = ReadonlyArray<{ readonly name: string; readonly below: Key | undefined }>;

/** The directives that state a key, each with the argument that holds it. */
const KEY_DIRECTIVES = { join__type: 'key', key: 'fields', federation__key: 'fields' };

/**
 * `given`, or else the type's one `@key`. An `id` field is no default: Hive Gateway's schema has lost
 * its keys, and there `id` could be a part of one.
 */
export function keyOf(type: GraphQLObjectType | GraphQLInterfaceType, given?: string): Key {
  if (given !== undefined) return parseKey(given);
  const declared = Object.entries(KEY_DIRECTIVES)
    .flatMap(([name, argument]) => usesOf(type, name).map((args) => args[argument]))
    .filter((fields) => typeof fields === 'string')
    .map(parseKey);
  const texts = [...new Set(declared.map(printKey))];
  if (texts.length === 1) return declared[0]!;
  // Their order is that of the subgraphs' names, so the first could change with any composition.
  const found = texts.length > 1 ? `several keys, "${texts.join('" and "')}"` : 'no @key';
  throw new Error(
    `${type.name} has ${found}. Set resources.${type.name}.key to the fields that identify it.`,
  );
}

export function printKey(key: Key): string {
  return key.map(({ name, below }) => (below ? `${name} { ${printKey(below)} }` : name)).join(' ');
}

/** The key's part of `object`, with each value as a string. */
export function readKey(key: Key, object: unknown): JsonObject {
  return Object.fromEntries(
    key.map(({ name, below }) => {
      const value = isObject(object) ? object[name] : undefined;
      return [name, below ? readKey(below, value) : readId(value, `The key field ${name}`)];
    }),
  );
}

/** A lone value is the id. Several make a JSON object, in which none can run into the next. */
export function idOf(values: JsonObject): string {
  let value: unknown = values;
  while (isObject(value) && Object.keys(value).length === 1) [value] = Object.values(value);
  return typeof value === 'string' ? value : JSON.stringify(values);
}

/** Code-first builders keep directives in `extensions`: by name or, as Pothos does, in a list. */
function usesOf(type: GraphQLObjectType | GraphQLInterfaceType, name: string): JsonObject[] {
  const { directives } = type.extensions;
  const listed = (Array.isArray(directives) ? directives : []) as JsonObject[];
  return [
    ...(getDirectiveExtensions<Record<string, JsonObject>>(type)[name] ?? []),
    ...listed.flatMap((use) => (use.name === name && isObject(use.args) ? [use.args] : [])),
  ];
}

function parseKey(text: string): Key {
  const fault = (cause?: unknown): Error =>
    new Error(`The key "${text}" must be plain fields, such as "id" or "id org { id }".`, {
      cause,
    });
  const read = ({ selections }: SelectionSetNode): Key =>
    selections
      .map((node) => {
        if (node.kind !== Kind.FIELD || node.alias || node.arguments?.length) throw fault();
        return { name: node.name.value, below: node.selectionSet && read(node.selectionSet) };
      })
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  let definitions;
  try {
    ({ definitions } = parse(text.trimStart().startsWith('{') ? text : `{${text}\n}`));
  } catch (cause) {
    throw fault(cause);
  }
  const [operation, ...others] = definitions;
  if (operation?.kind !== Kind.OPERATION_DEFINITION || others.length > 0) throw fault();
  return read(operation.selectionSet);
}
