import type { IncomingMessage } from 'node:http';

/**
 * Reads a request's body as text, or gives `undefined` as soon as it is past `limit` bytes. The
 * rest is then discarded as it comes, so that the sender can still read the refusal.
 */
export function readBody(
  request: IncomingMessage & { body?: unknown },
  limit: number,
  done: (text: string | undefined) => void,
): void {
  if (request.readableEnded) return done(alreadyRead(request.body));
  if (Number(request.headers['content-length']) > limit) {
    request.resume();
    return done(undefined);
  }

  let chunks: Buffer[] | undefined = [];
  let size = 0;
  request.on('data', (chunk: Buffer) => {
    if (!chunks) return;
    chunks.push(chunk);
    if ((size += chunk.length) <= limit) return;
    chunks = undefined;
    done(undefined);
  });
  request.on('end', () => {
    if (!chunks) return;
    const text = (chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)).toString();
    chunks = undefined;
    done(text);
  });
}

/** A body parser of the app that we are mounted in got there first. */
function alreadyRead(body: unknown): string {
  return typeof body === 'string' || Buffer.isBuffer(body)
    ? String(body)
    : JSON.stringify(body ?? null);
}
