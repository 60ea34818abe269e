federation_version: 2
subgraphs:
  users:
    routing_url: http://127.0.0.1:4001/
    schema: { file: subgraphs/users.graphql }
  posts:
    routing_url: http://127.0.0.1:4002/
    schema: { file: subgraphs/posts.graphql }
  comments:
    routing_url: http://127.0.0.1:4003/
    schema: { file: subgraphs/comments.graphql }
