import type { NextFunction, Request, Response } from 'express';

const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/;

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

/** The page acts as anyone, so no other site that is open in the browser may use or read it. */
export function ownPageOnly(request: Request, response: Response, next: NextFunction): void {
  response.set(HEADERS);
  const problem = findProblem(request);
  if (problem) response.status(403).json({ error: problem });
  else next();
}

function findProblem({ method, headers: { host = '', origin } }: Request): string | undefined {
  // A site that points its own name at this machine still sends that name.
  if (!LOOPBACK_HOST.test(host)) return 'Open this page at 127.0.0.1 or localhost.';
  const isOwn = origin === undefined ? method === 'GET' : origin === `http://${host}`;
  return isOwn ? undefined : 'Only the query page itself may send this request.';
}
