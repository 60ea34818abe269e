export {
  defineConfig,
  type AuthzConfig,
  type Claims,
  type JwtConfig,
  type Limits,
  type RequestHeaders,
} from './config';
export {
  authZDirective,
  authZGraphQLDirective,
  directiveTypeDefs,
} from './policy/graphqlAuthzDirective';
export type { IAuthZConfig } from './pipeline/IAuthZConfig';
export { wrapExecuteFn } from './hosts/embedded/wrapExecuteFn';
export type { DecisionRecord } from './pipeline/decisionRecord';
export type { OnDeny } from './plan/Plan';
export type {
  AuthSchema,
  IAuthConfig,
  ICompositeRulesConfigItem,
  IDeepCompositeRulesConfigItem,
  IExtensionsData,
  IExtensionsDirective,
} from './policy/AuthSchema';
export { PolicyError } from './policy/PolicyError';
export { and, not, or, postExecRule, preExecRule } from './rules/builders';
export { UnauthenticatedError, UnauthorizedError } from './rules/errors';
export { allow, deny, hasClaim, hasScope, isAuthenticated } from './rules/readyRules';
export {
  AndRule,
  NotRule,
  OrRule,
  PostExecutionRule,
  PreExecutionRule,
  Rule,
  type InstantiableRule,
  type IRuleConfig,
  type RulesObject,
} from './rules/Rule';
