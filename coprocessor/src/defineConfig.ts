import type { AuthzConfig, JwtConfig } from './config';
import type { AuthSchema, CheckedAuthSchema, RuleAttachment } from './policy/AuthSchema';
import type { AttachPlace } from './policy/collectDeclarations';
import type { ContextOf } from './rules/contextTypes';
import type { InstantiableRule, RulesObject } from './rules/Rule';

type Caller = Parameters<NonNullable<AuthzConfig['context']>>[0];

/** The package's `AuthzConfig`. `jwt` is one issuer, whose keys can be read, unless `Jwt` says otherwise. */
export interface DefinedConfig<
  Rules extends RulesObject = RulesObject,
  Jwt extends JwtConfig | readonly JwtConfig[] = JwtConfig,
> extends AuthzConfig<Rules> {
  jwt?: Jwt;
}

/** A promise would otherwise pass for an attachment, whose keys are all optional. */
type NoPromise = { then?: never };

/** The keys that name rules. */
interface NamingKeys<Rules, Schema, Named> {
  rules: Named;
  authSchema?: CheckedAuthSchema<Schema, Rules>;
  baseline?: RuleAttachment<Named>;
  attach?: (place: AttachPlace) => (RuleAttachment<Named> & NoPromise) | false | null | undefined;
}

/** `context` may be left out only if the default one fits, for an anonymous caller too. */
type ContextKey<Context> = { user: undefined } extends Context
  ? { context?: (caller: Caller) => Context | PromiseLike<Context> }
  : { context: (caller: Caller) => Context | PromiseLike<Context> };

/** Rules that need no context. A generic caller's are known to be such without being resolved. */
interface UntypedRules {
  rules: Record<string, InstantiableRule & { '~context'?: never }>;
}

/** Accepts anything, and infers `Length` only if `jwt` is a list. */
type ListLength<Length> = [Length] extends [never] ? { jwt?: { length: Length } } : unknown;

/** Gives a config file its types, and checks that its parts fit each other. */
export function defineConfig<
  Rules extends RulesObject,
  Algorithm extends string = string,
  const Schema extends AuthSchema | undefined = AuthSchema | undefined,
  Length = 'none',
  // With an explicit type argument this is not inferred, and `baseline` and `attach` take any name.
  Named = RulesObject,
>(
  config: AuthzConfig<Rules, Algorithm> &
    NamingKeys<Rules, Schema, Named> &
    ListLength<Length> &
    (ContextKey<ContextOf<NoInfer<Rules>[keyof Rules]>> | UntypedRules),
): DefinedConfig<Rules, Length extends number ? readonly JwtConfig[] : JwtConfig> {
  return config as never;
}
