import { fileURLToPath } from 'node:url';
import { shortPath } from '../review/wording';
import { isUsersFile } from './isUsersFile';

/** An absolute path or a file URL, and a line: a stack frame, or where a parser stopped. */
const PLACE = /(?:^|[\s(])((?:file:\/\/)?(?:\/|[A-Za-z]:[\\/])[^:\n]*):(\d+)(?=:\d|$)/gm;

/** The first `file:line` in an error's stack that is the user's own code. */
export function locateError(stack: string): string | undefined {
  for (const [, name = '', line] of stack.matchAll(PLACE)) {
    const file = pathOf(name);
    if (file !== undefined && isUsersFile(file)) return `${shortPath(file)}:${line}`;
  }
  return undefined;
}

function pathOf(name: string): string | undefined {
  try {
    return name.startsWith('file:') ? fileURLToPath(name) : name;
  } catch {
    return undefined;
  }
}
