import { createHash, randomUUID } from 'node:crypto';
import { ApolloClient, ApolloLink, HttpLink, InMemoryCache, gql } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { DRAFT_DENIAL, DRAFT_TITLE, headersOf, type Caller } from './exampleRequests';

export interface Transport {
  persisted?: 'POST' | 'GET';
  batch?: boolean;
}

/** An Apollo Client, and a record of the HTTP requests that it makes. */
export function apolloClient(uri: string, caller: Caller, { persisted, batch }: Transport) {
  const sent: string[] = [];
  const options = {
    uri,
    headers: {
      ...headersOf(caller),
      accept: 'application/graphql-response+json, application/json',
    },
    fetch: async (url: any, init: any) => {
      const entries = [JSON.parse(init.body ?? '{}')].flat();
      sent.push(`${init.method} ${entries.map(({ query }) => (query ? 'text' : 'hash')).join()}`);
      return fetch(url, init);
    },
  };
  const persistedLink = new PersistedQueryLink({
    sha256: (text: string) => createHash('sha256').update(text).digest('hex'),
    useGETForHashedQueries: persisted === 'GET',
  });
  const client = new ApolloClient({
    cache: new InMemoryCache(),
    link: ApolloLink.from([
      ...(persisted ? [persistedLink] : []),
      batch ? new BatchHttpLink(options) : new HttpLink(options),
    ]),
  });

  /** The post's title, or the text of the error. A denial's 403 reaches the app as a ServerError. */
  const titleOf = (query: ReturnType<typeof gql>, id: string): Promise<string> =>
    client.query<any>({ query, variables: { id }, fetchPolicy: 'no-cache' }).then(
      ({ data }) => data.post.title,
      (error) => (error.bodyText ? JSON.parse(error.bodyText).errors[0].message : error.message),
    );
  return { sent, titleOf };
}

/** An operation that no server has seen, though the stack may outlive a test run. */
export function newTitleQuery(selection = 'post(id: $id) { title }') {
  return gql(`query Title_${randomUUID().slice(0, 8)}($id: ID!) { ${selection} }`);
}

export const DRAFT_VERDICTS: [Caller, string][] = [
  ['author', DRAFT_TITLE],
  ['reader', DRAFT_DENIAL],
];
