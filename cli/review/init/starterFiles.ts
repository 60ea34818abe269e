export const STARTER_CONFIG = `import { defineConfig, hasClaim, isAuthenticated } from 'supergraph-authz';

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
`;

export const COPROCESSOR_BLOCK = `# Has the router ask supergraph-authz about each request.
coprocessor:
  url: \${env.AUTHZ_COPROCESSOR_URL:-http://127.0.0.1:4010}
  # Keep it above ruleTimeoutMs, which is one second by default.
  timeout: 2s
  # Give the two request stages no condition: a request that skips one is not checked there.
  router:
    # Adds the fields that post-exec rules read.
    request: { body: true, path: true, context: all }
  supergraph:
    # Runs the pre-exec rules.
    request: { body: true, headers: true, method: true, context: all }
    # Runs the post-exec rules.
    response:
      body: true
      context: all
      status_code: true
      # Saves the call when nothing is left to check. If the key is missing, the stage runs.
      condition:
        not:
          eq:
            - response_context: 'authz::response'
            - skip
`;
