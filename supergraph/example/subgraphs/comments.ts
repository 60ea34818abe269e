export interface Reference {
  __typename: 'Post' | 'Comment';
  id: string;
}

export interface Comment extends Reference {
  text: string;
  author: { id: string };
  replyTo: Reference;
}

const post = (id: string): Reference => ({ __typename: 'Post', id });

function comment(id: string, text: string, authorId: string, replyTo: Reference): Comment {
  return { __typename: 'Comment', id, text, author: { id: authorId }, replyTo };
}

const welcome = comment('c1', 'Welcome!', 'u2', post('p1'));
const comments: Comment[] = [
  welcome,
  comment('c2', 'Buy cheap watches', 'u2', welcome),
  comment('c3', 'Remember to finish this', 'u1', post('p2')),
  // A long thread, on which the IsNotHidden rule shows its batching.
  ...Array.from({ length: 1000 }, (_, n) =>
    comment(`t${n}`, n % 2 ? 'Tabs' : 'Spaces', 'u1', post('p3')),
  ),
];

const find = ({ id }: { id: string }): Comment | undefined => comments.find((c) => c.id === id);

export const resolvers = {
  Query: {
    comment: (_: unknown, args: { id: string }) => find(args),
    feed: () => [welcome, post('p1'), post('p3')],
  },
  Comment: { __resolveReference: find },
  Post: { comments: ({ id }: Reference) => comments.filter(({ replyTo }) => replyTo.id === id) },
};
