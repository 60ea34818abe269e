import { sign } from 'jsonwebtoken';

/** The default is public, so it protects nothing outside this example. */
export const JWT_SECRET = process.env.JWT_SECRET || 'example-secret-do-not-use-in-production';

export type Login = 'author' | 'reader' | 'admin';

/** What an identity provider would issue to one of the example's users. */
export function tokenFor(login: Login): string {
  const role = login === 'admin' ? 'admin' : 'member';
  return sign({ sub: login, role }, JWT_SECRET, { algorithm: 'HS256', expiresIn: '24h' });
}
