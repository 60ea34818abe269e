import { inspect } from 'node:util';
import { Kind, parse, print } from 'graphql';
import type { ConstDirectiveNode, ConstValueNode, NameNode } from 'graphql';
import { checkArguments } from '../checkArguments';
import { schemaDirectives } from '../findLink';
import { refuse } from '../refuse';

/** The `@authz` with these arguments, which are checked. `where` names their place in errors. */
export function authzDirectiveNode(args: unknown, where: string): ConstDirectiveNode {
  const toValue = (value: unknown): ConstValueNode => {
    if (typeof value === 'string') return { kind: Kind.STRING, value };
    if (Array.isArray(value)) return { kind: Kind.LIST, values: Array.from(value, toValue) };
    if (!isRecord(value)) refuse([`${where}: ${inspect(value)} is not a rule name.`]);
    const fields = toEntries(value).map(
      (entry) => ({ kind: Kind.OBJECT_FIELD, ...entry }) as const,
    );
    return { kind: Kind.OBJECT, fields };
  };
  const toEntries = (record: object): { name: NameNode; value: ConstValueNode }[] =>
    Object.entries(record)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => ({ name: { kind: Kind.NAME, value: key }, value: toValue(value) }));

  if (!isRecord(args)) refuse([`${where}: expected { rules: [...] }, got ${inspect(args)}.`]);
  const directive: ConstDirectiveNode = {
    kind: Kind.DIRECTIVE,
    name: { kind: Kind.NAME, value: 'authz' },
    arguments: toEntries(args).map((entry) => ({ kind: Kind.ARGUMENT, ...entry })),
  };
  const problems = checkArguments(directive);
  if (problems.length > 0) refuse(problems.map((problem) => `${where}: ${problem}`));
  return directive;
}

/** The text that a framework's `@Directive` takes, for the arguments of `@AuthZ`. */
export function printAuthzDirective(args: unknown): string {
  return print(authzDirectiveNode(args, '@AuthZ'));
}

/** The directives that an element's `extensions.authz` stands for. */
export function readExtensions(
  extensions: Readonly<Record<string, unknown>> | null | undefined,
  owner: string,
): ConstDirectiveNode[] {
  const authz = extensions?.authz;
  if (authz === undefined) return [];
  const where = `extensions.authz on ${owner}`;
  const directives: unknown =
    isRecord(authz) && Object.keys(authz).length === 1 && authz.directives;
  if (!Array.isArray(directives) || directives.length === 0 || !directives.every(isAuthzEntry)) {
    refuse([
      `${where} should be { directives: [{ name: 'authz', arguments: { rules: [...] } }] }.`,
    ]);
  }
  return directives.map((entry) => authzDirectiveNode(entry.arguments, where));
}

/** The `@authz` in the text given to a framework's `@Directive`, if that is what it holds. */
export function readDirectiveText(text: string): ConstDirectiveNode[] {
  if (!/@\s*authz\b/.test(text)) return [];
  return schemaDirectives(parse(`extend schema ${text}`)).filter((d) => d.name.value === 'authz');
}

function isAuthzEntry(entry: unknown): entry is { arguments: unknown } {
  return isRecord(entry) && entry.name === 'authz';
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
