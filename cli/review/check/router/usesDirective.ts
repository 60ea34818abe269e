import { apolloDirective } from '../../../../coprocessor/src/policy/readJoins';
import type { Supergraph } from '../../../../coprocessor/src/policy/readSupergraph';
import { schemaElements } from '../../../../coprocessor/src/policy/schemaElements';

/** Whether the supergraph applies one of the directives that the router itself enforces. */
export function usesDirective(
  { schema }: Supergraph,
  name: 'policy' | 'authenticated' | 'requiresScopes',
): boolean {
  const usesOn = apolloDirective(schema, name, name);
  return [...schemaElements(schema)].some(({ definition }) => usesOn(definition).length > 0);
}
