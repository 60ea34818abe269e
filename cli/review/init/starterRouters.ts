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

export const HIVE_COPROCESSOR_BLOCK = `# Has the router ask supergraph-authz about each request.
coprocessor:
  url: http://127.0.0.1:4010
  protocol: http1
  # Keep it above ruleTimeoutMs, which is one second by default.
  timeout: 2s
  # Give no stage a condition: a request that skips one is not checked there.
  stages:
    graphql:
      # Runs the pre-exec rules, and adds the fields that post-exec rules read.
      request: { include: { body: true, headers: true, method: true, context: true } }
      # Answers @policy, and refuses operations over WebSocket, which skip the other two.
      analysis: { include: { context: true } }
      # Runs the post-exec rules. If you enable cors, add headers: true.
      response: { include: { body: true, status_code: true, context: true } }
`;

const PROPAGATE = `# Hands subgraphs the headers that forward sets in the coprocessor's config. Keep the two in step:
# a header that forward does not name is whatever the client sent.`;

export const HEADERS_BLOCK = `${PROPAGATE}
headers:
  all:
    request:
      # If your router is too old to know this key, put the list right under request.
      operations:
        - propagate: { named: x-user-id }
`;

export const HIVE_HEADERS_BLOCK = `${PROPAGATE}
headers:
  all:
    request:
      - propagate: { named: x-user-id }
`;

export const HIVE_STARTER = `${HIVE_COPROCESSOR_BLOCK}
supergraph:
  source: file
  path: ./supergraph.graphql

http:
  # Without it Hive Router listens on every address. In a container, set HOST=0.0.0.0.
  host: 127.0.0.1
`;
