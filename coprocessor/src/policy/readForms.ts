import { getNamedType, isLeafType, type GraphQLOutputType, type GraphQLSchema } from 'graphql';
import { getOrCreate } from '../support/objects';
import { concreteTypes } from './concreteTypes';
import type { FieldOn } from './readFetches';
import { apolloDirective } from './readJoins';

/** Each form that a field has in some subgraph, on any of the object types that it is selected on. */
export type FormsOf = (field: FieldOn) => ReadonlySet<string>;

/**
 * What has to be equal for fields to share a response key: a leaf's type, or only the lists and
 * non-nulls of an object's. No type stands for `__typename`.
 */
export function formOf(type: GraphQLOutputType | undefined, written = String(type)): string {
  if (!type) return 'String!';
  return isLeafType(getNamedType(type)) ? written : written.replace(/\w+/, '{}');
}

export function isNonNullForm(form: string): boolean {
  return form.endsWith('!');
}

export function readForms(schema: GraphQLSchema, apiSchema: GraphQLSchema): FormsOf {
  const joinField = apolloDirective(schema, 'join', 'field');
  const known = new Map<string, Set<string>>();
  return ({ scope, name }) =>
    getOrCreate(known, `${scope.name}.${name}`, () => {
      const fields = concreteTypes(apiSchema, scope).flatMap(
        (type) => type.getFields()[name] ?? [],
      );
      const forms = fields.flatMap((field) => {
        // Composition records a field's types only if its subgraphs differ.
        const written = joinField(field).flatMap(({ type }) =>
          typeof type === 'string' ? type : [],
        );
        return written.length > 0
          ? written.map((text) => formOf(field.type, text))
          : formOf(field.type);
      });
      return new Set(forms);
    });
}
