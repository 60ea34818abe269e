/** The arguments of `@authz`. `Rule` is the union of the rule names. */
export interface AuthzArguments<Rule extends string = string> {
  readonly rules?: readonly Rule[];
  readonly compositeRules?: readonly Composite<Rule>[];
  readonly deepCompositeRules?: readonly DeepComposite<Rule>[];
}

interface Composite<Rule> {
  readonly and?: readonly Rule[];
  readonly or?: readonly Rule[];
  readonly not?: readonly Rule[];
}

interface DeepComposite<Rule> {
  readonly id?: Rule;
  readonly and?: readonly DeepComposite<Rule>[];
  readonly or?: readonly DeepComposite<Rule>[];
  readonly not?: DeepComposite<Rule> | readonly DeepComposite<Rule>[];
}

// A type and not an interface, which graphql-js's indexed `extensions` would not accept.
export type AuthzExtensions = {
  authz: { directives: { name: 'authz'; arguments: AuthzArguments }[] };
};

/**
 * The `extensions` that mean `@authz(...)` on a type, field, argument or input field.
 *
 * @example
 * const authz = authzExtensions<keyof typeof rules>;
 * const email = { type: GraphQLString, extensions: authz({ rules: ['IsAdmin'] }) };
 */
export function authzExtensions<Rule extends string = string>(
  args: AuthzArguments<Rule>,
): AuthzExtensions {
  return { authz: { directives: [{ name: 'authz', arguments: args }] } };
}
