export { authZApolloPlugin, type AuthZApolloPlugin } from './authZApolloPlugin';
export { authZEnvelopPlugin, type AuthZEnvelopPlugin } from './authZEnvelopPlugin';
export { authZDirective, authZGraphQLDirective, directiveTypeDefs } from './graphqlAuthzDirective';
export type { IAuthZConfig } from './IAuthZConfig';
