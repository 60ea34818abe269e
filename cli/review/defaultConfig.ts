import { basename } from 'node:path';
import { findConfig } from '../loadConfig';

/** The name of the config in the working directory, if there is one. */
export function defaultConfig(): string | undefined {
  try {
    return basename(findConfig(undefined));
  } catch {
    return undefined;
  }
}
