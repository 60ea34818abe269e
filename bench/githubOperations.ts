const repeat = (count: number, part: (n: number) => string): string =>
  Array.from({ length: count }, (_, n) => part(n)).join(' ');

const inRepository = (fields: string): string =>
  `{ repository(owner: "o", name: "n") { ${fields} } }`;

/** What clients of GitHub's API commonly send. */
const REALISTIC = {
  viewer: '{ viewer { login name avatarUrl } }',
  'issue list': inRepository(`
    issues(first: 20, states: OPEN) {
      totalCount
      pageInfo { hasNextPage endCursor }
      nodes { number title createdAt author { login } labels(first: 5) { nodes { name color } } }
    }`),
  'pull request page': `${inRepository(`
    pullRequest(number: 1) {
      title body state
      author { ...Who }
      reviewRequests(first: 10) {
        nodes { requestedReviewer { ... on User { login } ... on Team { name } } }
      }
      commits(last: 1) { nodes { commit { oid statusCheckRollup { state } } } }
      timelineItems(first: 50) {
        nodes {
          __typename
          ... on IssueComment { body author { ...Who } }
          ... on PullRequestReview { state author { ...Who } }
          ... on LabeledEvent { label { name } actor { ...Who } }
        }
      }
    }`)}
    fragment Who on Actor { login avatarUrl }`,
  search: `{
    search(query: "q", type: ISSUE, first: 20) {
      issueCount
      edges {
        cursor
        node {
          ... on Issue { title repository { nameWithOwner } }
          ... on PullRequest { title merged }
        }
      }
    }
  }`,
  refetch: '{ node(id: "1") { id ... on Issue { title state } } }',
  mutation: `mutation {
    addComment(input: { subjectId: "1", body: "b" }) { commentEdge { node { url } } subject { id } }
  }`,
};

/** Few tokens that reach many possible types, or reach them many times. */
const WORST_CASES = {
  'bare node': '{ node(id: "1") { __typename } }',
  'bare union': inRepository(
    'pullRequest(number: 1) { timelineItems(first: 1) { nodes { __typename } } }',
  ),
  'interface that is not Node': '{ resource(url: "u") { url } }',
  'interfaces under Node': `{
    nodes(ids: ["1", "2"]) {
      ... on Comment { author { login } editor { login } }
      ... on Reactable { reactions(first: 1) { nodes { reactable { databaseId } } } }
      ... on RepositoryNode { repository { owner { login } } }
      ... on UniformResourceLocatable { url }
    }
  }`,
  'id taken by an alias': '{ node(id: "1") { id: __typename } }',
  '20 aliased nodes': `{ ${repeat(20, (n) => `n${n}: node(id: "1") { __typename }`)} }`,
  '20 aliased unions': inRepository(`pullRequest(number: 1) {
    ${repeat(20, (n) => `t${n}: timelineItems(first: 1) { nodes { __typename } }`)}
  }`),
  'one fragment in 20 places': `{ ${repeat(20, (n) => `n${n}: node(id: "1") { ...F }`)} }
    fragment F on Node { __typename ... on Comment { author { login } } }`,
  '10 objects deep': inRepository(`${repeat(10, () => 'parent {')} name ${repeat(10, () => '}')}`),
};

export const OPERATIONS: Readonly<Record<string, string>> = { ...REALISTIC, ...WORST_CASES };
