import { defineConfig, hasClaim, isAuthenticated } from 'supergraph-authz';

export default defineConfig({
  // Written by: supergraph-authz compose --output supergraph.graphql
  supergraph: './supergraph.graphql',

  // Subgraphs attach these by name, as in: email: String @authz(rules: [IsAdmin])
  // Write your own with preExecRule and postExecRule.
  rules: {
    IsSignedIn: isAuthenticated,
    IsAdmin: hasClaim('role', 'admin'),
  },

  // Covers each field that has no rule of its own, so that a new one is never open by accident.
  authSchema: { '*': { '*': { __authz: { rules: ['IsSignedIn'] } } } },

  // For an identity provider, give jwksUri, issuer and audience in place of the secret.
  jwt: { secret: process.env.JWT_SECRET, algorithms: ['HS256'] },
});
