export const AUTHZ_DEFINITION = `
  scalar authz__Rule
  input authz__Composite { and: [authz__Rule!], or: [authz__Rule!], not: [authz__Rule!] }
  input authz__DeepComposite {
    id: authz__Rule
    and: [authz__DeepComposite!]
    or: [authz__DeepComposite!]
    not: [authz__DeepComposite!]
  }
  directive @authz(
    rules: [authz__Rule!]
    compositeRules: [authz__Composite!]
    deepCompositeRules: [authz__DeepComposite!]
    onDeny: String
    redact: String
    dryRun: Boolean
    public: Boolean
  ) repeatable on FIELD_DEFINITION | OBJECT | INTERFACE | ARGUMENT_DEFINITION | INPUT_FIELD_DEFINITION
`;

export const LINK_DEFINITION = `
  scalar link__Import
  directive @link(url: String, as: String, import: [link__Import]) repeatable on SCHEMA
  extend schema @link(url: "https://specs.apollo.dev/link/v1.0")
`;

/** As much of a supergraph as the coprocessor reads, without the cost of composing one. */
export function supergraphOf(typeDefs: string): string {
  const link =
    '@link(url: "https://specs.supergraph-authz.example/authz/v1.1", import: ["@authz"])';
  return `${LINK_DEFINITION} extend schema ${link} ${AUTHZ_DEFINITION} ${typeDefs}`;
}
