# For Apollo Router 2.x and for `supergraph-authz gateway` alike.

coprocessor:
  url: ${env.AUTHZ_COPROCESSOR_URL:-http://127.0.0.1:4010}
  timeout: ${env.AUTHZ_COPROCESSOR_TIMEOUT:-2s}
  router:
    request: { body: true, path: true, context: all }
  supergraph:
    request: { body: true, headers: true, method: true, context: all }
    response:
      body: true
      context: all
      status_code: true
      # A negation, so that the stage also runs when the key is missing.
      condition:
        not:
          eq:
            - response_context: 'authz::response'
            - skip

# Hands subgraphs the header that `forward` sets in authz.config.ts.
headers:
  all:
    request:
      operations:
        - propagate: { named: x-user-id }

# The rest is the example's own.

supergraph:
  listen: ${env.LISTEN:-127.0.0.1:4000}
  introspection: true

batching:
  enabled: true
  mode: batch_http_link
  maximum_size: 20

override_subgraph_url:
  users: ${env.USERS_URL:-http://127.0.0.1:4001/}
  posts: ${env.POSTS_URL:-http://127.0.0.1:4002/}
  comments: ${env.COMMENTS_URL:-http://127.0.0.1:4003/}
