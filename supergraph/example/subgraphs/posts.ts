export interface Post {
  id: string;
  title: string;
  published: boolean;
  likes: number;
  author: { id: string };
}

const posts: Post[] = [
  { id: 'p1', title: 'Hello, federation', published: true, likes: 0, author: { id: 'u1' } },
  { id: 'p2', title: 'An unfinished draft', published: false, likes: 0, author: { id: 'u1' } },
  { id: 'p3', title: 'Tabs or spaces', published: true, likes: 0, author: { id: 'u2' } },
];

const find = ({ id }: { id: string }): Post | undefined => posts.find((post) => post.id === id);

export const resolvers = {
  Query: {
    posts: () => posts.filter((post) => post.published),
    post: (_: unknown, args: { id: string }) => find(args),
  },
  Mutation: {
    renamePost(_: unknown, args: { id: string; title: string }): Post | undefined {
      const post = find(args);
      if (post) post.title = args.title;
      return post;
    },
    likePost(_: unknown, args: { id: string }): number | undefined {
      const post = find(args);
      return post && ++post.likes;
    },
  },
  Post: { __resolveReference: find },
  User: { posts: ({ id }: { id: string }) => posts.filter((post) => post.author.id === id) },
};
