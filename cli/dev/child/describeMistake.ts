import { messageOf } from '../../../coprocessor/src/support/messageOf';
import { locateError } from '../locateError';

/** An error's message, after the place in the user's code where it or its cause arose. */
export function describeMistake(error: unknown): string {
  const { cause } = Object(error) as Error;
  const [place] = [cause, error].flatMap((each) => {
    const { stack, message } = Object(each) as Error;
    return locateError(`${message}\n${stack}`) ?? [];
  });
  return place === undefined ? messageOf(error) : `${place}: ${messageOf(cause ?? error)}`;
}
