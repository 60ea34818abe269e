import { setTimeout as sleep } from 'node:timers/promises';

/** Repeats a check until it passes, and gives up with its last failure. */
export async function eventually<T>(check: () => T | Promise<T>, attempts = 400): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await check();
    } catch (error) {
      if (attempt === attempts) throw error;
      await sleep(50);
    }
  }
}
