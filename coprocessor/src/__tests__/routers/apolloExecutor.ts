import type { Executor } from '../fakeRouter';

/** Has the real Apollo Router at `url` plan and execute, and gives its chunks one by one. */
export function apolloExecutor(url: string): Executor {
  return async (request, headers) => {
    const response = await fetch(url, {
      method: 'POST',
      headers: {
        ...headers,
        'content-type': 'application/json',
        accept: 'multipart/mixed;deferSpec=20220824, application/json',
      },
      body: JSON.stringify(request),
    });
    const text = await response.text();
    const parts = response.headers.get('content-type')?.startsWith('multipart/')
      ? text
          .split('\r\n--graphql')
          .slice(1, -1)
          .map((part) => part.slice(part.indexOf('\r\n\r\n')))
      : [text];
    return { status: response.status, chunks: parts.map((part) => JSON.parse(part)) };
  };
}
