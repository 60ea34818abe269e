export interface User {
  id: string;
  login: string;
  email: string;
  lastAddress: string;
}

const users: User[] = ['author', 'reader', 'admin'].map((login, index) => ({
  id: `u${index + 1}`,
  login,
  email: `${login}@example.com`,
  lastAddress: `192.0.2.${index + 1}`,
}));

const find = ({ id }: { id: string }): User | undefined => users.find((user) => user.id === id);

export const resolvers = {
  Query: { users: () => users, user: (_: unknown, args: { id: string }) => find(args) },
  User: { __resolveReference: find },
};
