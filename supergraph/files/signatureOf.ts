import { statSync } from 'node:fs';

/** Changes when the file does, also by a rename over it, and when it appears or goes. */
export function signatureOf(file: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(file);
    return [ino, size, mtimeMs, ctimeMs].join();
  } catch {
    return 'unreadable';
  }
}
