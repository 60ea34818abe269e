import { composeServices } from '@apollo/composition';
import { buildSchema, graphqlSync, isSchema, parse, print } from 'graphql';
import type { DocumentNode, GraphQLSchema } from 'graphql';

export function federationLink(imports = '"@key"', version = 'v2.9'): string {
  return `extend schema @link(url: "https://specs.apollo.dev/federation/${version}", import: [${imports}])\n`;
}

export function servedSdl(schema: GraphQLSchema): string {
  return (graphqlSync({ schema, source: '{ _service { sdl } }' }).data as any)._service.sdl;
}

/** Composes with Apollo's composer alone, which checks nothing for us. */
export function compose(subgraphs: (GraphQLSchema | DocumentNode)[], urls: string[] = []): string {
  const result = composeServices(
    subgraphs.map((subgraph, index) => ({
      name: `subgraph${index}`,
      url: urls[index],
      typeDefs: isSchema(subgraph) ? parse(servedSdl(subgraph)) : subgraph,
    })),
  );
  if (result.errors) throw new Error(result.errors.join('\n'));
  return result.supergraphSdl;
}

/** The rules that arrive in the supergraph: for each coordinate, its directives in sorted order. */
export function composedRules(...subgraphs: (GraphQLSchema | DocumentNode)[]): object {
  const rules: Record<string, string> = {};
  const note = (coordinate: string, { astNode }: any): void => {
    const found = (astNode?.directives ?? [])
      .map(print)
      .filter((text: string) => /^@(authz|guard)\b/.test(text));
    if (found.length > 0) rules[coordinate] = found.sort().join(' ');
  };
  for (const type of Object.values<any>(buildSchema(compose(subgraphs)).getTypeMap())) {
    note(type.name, type);
    for (const field of Object.values<any>(type.getFields?.() ?? {})) {
      note(`${type.name}.${field.name}`, field);
      for (const arg of field.args ?? []) note(`${type.name}.${field.name}(${arg.name}:)`, arg);
    }
  }
  return rules;
}

/** What `composedRules` holds for one `@authz(rules: [name])` for each name. */
export function guardedBy(...names: string[]): string {
  return names.map((name) => `@authz(rules: ["${name}"])`).join(' ');
}
