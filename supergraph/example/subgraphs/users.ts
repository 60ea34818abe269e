export interface User {
  id: string;
  login: string;
  email: string;
  phone: string;
  birthday: string;
  lastAddress: string;
}

const users: User[] = ['author', 'reader', 'admin'].map((login, index) => ({
  id: `u${index + 1}`,
  login,
  email: `${login}@example.com`,
  phone: `202-555-010${index + 1}`,
  birthday: `1990-01-0${index + 1}`,
  lastAddress: `192.0.2.${index + 1}`,
}));

const find = ({ id }: { id: string }): User | undefined => users.find((user) => user.id === id);

export const resolvers = {
  Query: {
    users: () => users,
    user: (_: unknown, args: { id: string }) => find(args),
    me: (_: unknown, _args: unknown, { userId }: { userId?: string }) =>
      users.find((user) => user.login === userId),
  },
  User: { __resolveReference: find },
};
