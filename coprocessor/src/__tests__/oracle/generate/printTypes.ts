import type { PolicySpec } from '../Scenario';
import { INPUT_FIELDS, type FieldModel, type TypesModel } from './generateTypes';

const prelude = (version: string, moreArguments: string) => `
schema @link(url: "https://specs.supergraph-authz.example/authz/${version}", import: ["@authz"])
  @link(url: "https://specs.apollo.dev/join/v0.5") {
  query: Query
  mutation: Mutation
}
directive @link(url: String, import: [link__Import]) repeatable on SCHEMA
directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
directive @authz(
  rules: [authz__Rule!]
  compositeRules: [authz__Composite!]
  deepCompositeRules: [authz__DeepComposite!]
  ${moreArguments}
) repeatable on FIELD_DEFINITION | OBJECT | INTERFACE | ARGUMENT_DEFINITION | INPUT_FIELD_DEFINITION
directive @join__type(graph: String) on OBJECT | INTERFACE
scalar link__Import
scalar authz__Rule
input authz__Composite { and: [authz__Rule!] or: [authz__Rule!] not: [authz__Rule!] }
input authz__DeepComposite {
  id: authz__Rule
  and: [authz__DeepComposite!]
  or: [authz__DeepComposite!]
  not: [authz__DeepComposite!]
}
`;

export const PRELUDE = prelude(
  'v1.1',
  'onDeny: String, redact: String, dryRun: Boolean, public: Boolean',
);
export const RELEASED_PRELUDE = prelude('v1.0', '');

const ONE_SUBGRAPH = ' @join__type(graph: "only")';

export function printTypes(
  { types, members }: TypesModel,
  { directives, nullable }: { directives?: PolicySpec['directives']; nullable?: boolean } = {},
): string {
  const authz = (coordinate: string) =>
    (directives?.[coordinate] ?? [])
      .map((declaration) => ` @authz(${JSON.stringify(declaration).slice(1, -1)})`)
      .join('')
      .replace(/"(\w+)":/g, '$1: ');
  const inputs = (parent: string, fields: Record<string, string>) =>
    Object.entries(fields)
      .map(([name, type]) => `${name}: ${type}${authz(`${parent}.${name}`)}`)
      .join(', ');
  const field = (parent: string, { name, wrapping, named, args }: FieldModel) => {
    const list = inputs(`${parent}.${name}`, args);
    const type = (nullable ? wrapping.replaceAll('!', '') : wrapping).replace('T', named);
    return `  ${name}${list && `(${list})`}: ${type}${authz(`${parent}.${name}`)}\n`;
  };
  return [
    ...types.map(({ kind, name, interfaces, fields }) => {
      const parents = interfaces.length > 0 ? ` implements ${interfaces.join(' & ')}` : '';
      const body = fields.map((model) => field(name, model)).join('');
      return `${kind} ${name}${parents}${directives ? ONE_SUBGRAPH : ''}${authz(name)} {\n${body}}`;
    }),
    `union U = ${members.join(' | ')}`,
    `input In { ${inputs('In', INPUT_FIELDS)} }`,
  ].join('\n');
}
