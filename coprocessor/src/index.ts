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
} from './embedded/graphqlAuthzDirective';
export type { IAuthZConfig } from './embedded/IAuthZConfig';
export { wrapExecuteFn } from './embedded/wrapExecuteFn';
export type { DecisionRecord } from './enforce/logRecords';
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
