import { join, sep } from 'node:path';

/** A linked copy of this package is in no node_modules. */
const OWN_CODE = join(__dirname, '../..', sep);
const EXAMPLE = join(OWN_CODE, 'supergraph/example', sep);

/** Whether an absolute path is part of the project, and not of what it has installed. */
export function isUsersFile(file: string): boolean {
  if (file.split(sep).includes('node_modules')) return false;
  return !file.startsWith(OWN_CODE) || file.startsWith(EXAMPLE);
}
