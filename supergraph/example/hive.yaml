# For Hive Router 0.3. Run it with ROUTER_CONFIG_FILE_PATH=supergraph/example/hive.yaml.

coprocessor:
  url: { from_env: AUTHZ_COPROCESSOR_URL, default: 'http://127.0.0.1:4010' }
  protocol: http1
  timeout: { from_env: AUTHZ_COPROCESSOR_TIMEOUT, default: 2s }
  stages:
    graphql:
      request: { include: { body: true, headers: true, method: true, context: true } }
      analysis: { include: { context: true } }
      response: { include: { body: true, status_code: true, context: true } }

# Hands subgraphs the header that `forward` sets in authz.config.ts.
headers:
  all:
    request:
      - propagate: { named: x-user-id }

# The rest is the example's own.

supergraph:
  source: file
  # Relative to this file. authz.config.ts reads the same variable.
  path: { from_env: SUPERGRAPH, default: ./supergraph.graphql }

# The router lets HOST and PORT override these.
http:
  host: 127.0.0.1
  port: 4000

override_subgraph_urls:
  subgraphs:
    users:
      url: { from_env: USERS_URL, default: 'http://127.0.0.1:4001/' }
    posts:
      url: { from_env: POSTS_URL, default: 'http://127.0.0.1:4002/' }
    comments:
      url: { from_env: COMMENTS_URL, default: 'http://127.0.0.1:4003/' }
