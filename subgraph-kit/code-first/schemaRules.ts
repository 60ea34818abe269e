import { isEnumType } from 'graphql';
import type { ConstDirectiveNode, GraphQLSchema } from 'graphql';
import type { Attachment } from './attachRules';
import { readExtensions } from './authzDirectiveNode';

interface Element {
  readonly name?: string;
  readonly args?: readonly Element[];
  readonly extensions: Readonly<Record<string, unknown>>;
  readonly astNode?: {
    readonly kind: string;
    readonly directives?: readonly ConstDirectiveNode[];
  } | null;
}

/** Every rule that a schema object holds, whether or not its place is one that can be guarded. */
export function schemaRules(schema: GraphQLSchema): Attachment[] {
  return listElements(schema).flatMap(({ element, coordinate }) =>
    [
      ...(element.astNode?.directives ?? []).filter(({ name }) => name.value === 'authz'),
      ...readExtensions(element.extensions, coordinate),
    ].map((directive) => ({ coordinate, directive })),
  );
}

/** Everything in a schema that has `extensions`. */
export function listElements(schema: GraphQLSchema): { element: Element; coordinate: string }[] {
  const elements: ReturnType<typeof listElements> = [];
  const add = (element: Element, coordinate: string): void => {
    elements.push({ element, coordinate });
    for (const argument of element.args ?? []) add(argument, `${coordinate}(${argument.name}:)`);
  };

  add(schema, 'the schema');
  for (const directive of schema.getDirectives()) add(directive, `@${directive.name}`);
  for (const type of Object.values(schema.getTypeMap())) {
    add(type, type.name);
    const fields = 'getFields' in type ? Object.values<Element>(type.getFields()) : [];
    for (const member of isEnumType(type) ? type.getValues() : fields) {
      add(member, `${type.name}.${member.name}`);
    }
  }
  return elements;
}
