import { join } from 'node:path';

const SOURCE = __dirname.replace(/dist[\\/](supergraph[\\/]example)$/, '$1');

/** The path of one of the example's schemas or configurations, which the build does not copy. */
export function exampleFile(name: string): string {
  return join(SOURCE, name);
}
