export const STARTER_CONFIG = `import { defineConfig, hasClaim, hasScope, isAuthenticated, ruleFactory } from 'supergraph-authz';

export default defineConfig({
  // Written by: supergraph-authz compose --output supergraph.graphql
  supergraph: './supergraph.graphql',

  // A rule passes only by returning true, reads only its selectionSet, and trusts no null in it.
  strict: true,

  // Subgraphs attach these by name, as in: email: String @authz(rules: [IsAdmin])
  // Write your own with createRules.
  rules: {
    IsSignedIn: isAuthenticated,
    IsAdmin: hasClaim('role', 'admin'),
    // @authz(rules: [{ HasScope: "billing:read" }])
    HasScope: ruleFactory((scope: string) => hasScope(scope)),
    // @authz(rules: [{ HasClaim: { name: "plan", value: "pro" } }])
    HasClaim: ruleFactory((claim: { name: string | string[]; value: unknown }) =>
      hasClaim(claim.name, claim.value),
    ),
  },

  // Holds for every field, on top of its own rules. @authz(public: true) lifts it.
  baseline: { rules: ['IsSignedIn'] },

  // What a caller is denied also stays out of introspection, and out of a connection's edges.
  hideDenied: true,
  dropEdges: true,

  // For an identity provider, give its issuer and your audience in place of the secret.
  jwt: { secret: process.env.JWT_SECRET, algorithms: ['HS256'] },

  // Answers 401 where signing in could help, and 403 otherwise.
  challengeAnonymous: true,

  // Subgraphs read the caller from this header. A client's own copy is removed.
  forward: { 'x-user-id': 'sub' },
});
`;
