export const AUTHZ_IDENTITY = 'https://specs.supergraph-authz.example/authz';
export const AUTHZ_VERSION = 'v1.0';
export const FEDERATION_IDENTITY = 'https://specs.apollo.dev/federation';

/** The spec's definitions, each under the name that `localName` says a schema knows it by. */
export function printAuthzSpec(localName: (element: string) => string): string {
  const rule = localName('Rule');
  const composite = localName('Composite');
  const deepComposite = localName('DeepComposite');
  return `scalar ${rule}

input ${composite} {
  and: [${rule}!]
  or: [${rule}!]
  not: [${rule}!]
}

input ${deepComposite} {
  id: ${rule}
  and: [${deepComposite}!]
  or: [${deepComposite}!]
  not: [${deepComposite}!]
}

directive @${localName('@authz')}(
  rules: [${rule}!]
  compositeRules: [${composite}!]
  deepCompositeRules: [${deepComposite}!]
) repeatable on FIELD_DEFINITION | OBJECT | INTERFACE | ARGUMENT_DEFINITION | INPUT_FIELD_DEFINITION
`;
}

/** The SDL that defines `@authz` and the types of its arguments, without the links. */
export const authzDirectiveTypeDefs: string = printAuthzSpec((element) =>
  element === '@authz' ? 'authz' : `authz__${element}`,
);
