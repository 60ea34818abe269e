import { wordRejection, type Wording } from '../enforce/wordError';
import type { Reply } from './protocol';

/** Ends a request with nothing but the error for `cause`. */
export function rejectionReply(
  wording: Wording,
  cause: unknown,
  executed = false,
): Reply & { body: object } {
  const { status, errors } = wordRejection(cause, wording, executed);
  return { control: { break: status }, body: { errors } };
}
