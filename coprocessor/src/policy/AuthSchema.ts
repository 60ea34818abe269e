import type { RulesObject } from '../rules/Rule';

type OneOrMany<T> = T | readonly T[];
type RuleName<Rules> = keyof Rules & string;

export interface ICompositeRulesConfigItem<Rules = RulesObject> {
  and?: OneOrMany<RuleName<Rules>>;
  or?: OneOrMany<RuleName<Rules>>;
  not?: OneOrMany<RuleName<Rules>>;
}

export interface IDeepCompositeRulesConfigItem<Rules = RulesObject> {
  id?: RuleName<Rules>;
  and?: OneOrMany<IDeepCompositeRulesConfigItem<Rules>>;
  or?: OneOrMany<IDeepCompositeRulesConfigItem<Rules>>;
  not?: OneOrMany<IDeepCompositeRulesConfigItem<Rules>>;
}

/** The arguments of `@authz`. Everything listed must pass. */
export interface IAuthConfig<Rules = RulesObject> {
  rules?: readonly RuleName<Rules>[];
  compositeRules?: readonly ICompositeRulesConfigItem<Rules>[];
  deepCompositeRules?: readonly IDeepCompositeRulesConfigItem<Rules>[];
}

export interface IExtensionsDirective<Rules = RulesObject> {
  name: string;
  arguments: IAuthConfig<Rules>;
}

/** The `extensions` of a code-first type, field, argument or input field. */
export interface IExtensionsData<Rules = RulesObject> {
  authz?: { directives: readonly IExtensionsDirective<Rules>[] };
}

/** `__authz` holds this level's rules; any other key names a field or, below that, an argument. */
export interface AuthSchemaEntry<Rules = RulesObject> {
  [key: string]: IAuthConfig<Rules> | AuthSchemaEntry<Rules>;
}

/** Rules by type name. `'*'` may stand for the type, the field or both. */
export type AuthSchema<Rules = RulesObject> = Record<string, AuthSchemaEntry<Rules>>;
