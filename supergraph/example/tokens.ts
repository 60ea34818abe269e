import { sign } from 'jsonwebtoken';

/** The default is public, so it protects nothing outside this example. */
export const JWT_SECRET = process.env.JWT_SECRET || 'example-secret-do-not-use-in-production';

export type Login = 'author' | 'reader' | 'admin';

/** What an identity provider would issue to one of the example's users. */
export function tokenFor(login: Login): string {
  const grants = login === 'admin' ? { role: 'admin', scope: 'pii' } : { role: 'member' };
  return sign({ sub: login, ...grants }, JWT_SECRET, { algorithm: 'HS256', expiresIn: '24h' });
}
