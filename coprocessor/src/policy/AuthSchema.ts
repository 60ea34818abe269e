// With `RulesObject` as the default, a config typed for one's own rules would not be assignable.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type AnyRules = any;

type OneOrMany<T> = T | readonly T[];
type RuleName<Rules> = keyof Rules & string;

export interface ICompositeRulesConfigItem<Rules = AnyRules> {
  and?: OneOrMany<RuleName<Rules>>;
  or?: OneOrMany<RuleName<Rules>>;
  not?: OneOrMany<RuleName<Rules>>;
}

export interface IDeepCompositeRulesConfigItem<Rules = AnyRules> {
  id?: RuleName<Rules>;
  and?: OneOrMany<IDeepCompositeRulesConfigItem<Rules>>;
  or?: OneOrMany<IDeepCompositeRulesConfigItem<Rules>>;
  not?: OneOrMany<IDeepCompositeRulesConfigItem<Rules>>;
}

/** The arguments of `@authz`. Everything listed must pass. */
export interface IAuthConfig<Rules = AnyRules> {
  rules?: readonly RuleName<Rules>[];
  compositeRules?: readonly ICompositeRulesConfigItem<Rules>[];
  deepCompositeRules?: readonly IDeepCompositeRulesConfigItem<Rules>[];
}

export interface IExtensionsDirective<Rules = AnyRules> {
  name: string;
  arguments: IAuthConfig<Rules>;
}

/** The `extensions` of a code-first type, field, argument or input field. */
export interface IExtensionsData<Rules = AnyRules> {
  authz?: { directives: readonly IExtensionsDirective<Rules>[] };
}

/** `__authz` holds this level's rules; any other key names a field or, below that, an argument. */
export interface AuthSchemaEntry<Rules = AnyRules> {
  [key: string]: IAuthConfig<Rules> | AuthSchemaEntry<Rules>;
}

/** Rules by type name. `'*'` may stand for the type, the field or both. */
export type AuthSchema<Rules = AnyRules> = Record<string, AuthSchemaEntry<Rules>>;
