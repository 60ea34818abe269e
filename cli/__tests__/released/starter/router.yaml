# Has the router ask supergraph-authz about each request.
coprocessor:
  url: ${env.AUTHZ_COPROCESSOR_URL:-http://127.0.0.1:4010}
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
