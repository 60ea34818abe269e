// It remembers its answers, so that its own work adds little noise to a router's latency.
import { POSTS } from '../posts';
import { serveJson } from './serveJson';

const answers = new Map<string, string>();

serveJson(({ query }: { query: string }) => {
  if (!answers.has(query)) answers.set(query, POSTS.answer(query));
  return answers.get(query)!;
});
