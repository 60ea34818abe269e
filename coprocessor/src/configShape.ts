import { z } from 'zod';
import { isObject } from './support/objects';

export const callback = z.custom((value) => typeof value === 'function', 'Expected a function.');

/** Not `z.record`, which refuses a module namespace such as `import * as rules`. */
const table = z.custom(isObject, 'Expected an object.');

/** The checks for `EngineConfig`. */
export const ENGINE_FIELDS = {
  rules: table,
  authSchema: table.optional(),
  authSchemaKey: z.string().min(1).optional(),
  onDeny: z.enum(['reject', 'mask', 'filter']).optional(),
  dryRun: z.boolean().optional(),
  allowVoidRules: z.boolean().optional(),
  denyStatus: z.int().min(200).max(599).optional(),
  processError: callback.optional(),
  ruleTimeoutMs: z.int().positive().max(3_600_000).optional(),
};

/**
 * Throws an error that names each wrong key. An unknown key is wrong too: a misspelt `authSchema`
 * would guard nothing. `crossCheck` runs once the types are known to be right.
 */
export function checkConfig(
  shape: z.ZodType,
  config: unknown,
  crossCheck: () => string[] = () => [],
): void {
  const { error } = shape.safeParse(config);
  const problems =
    error?.issues.map(({ path, message }) => `${path.join('.') || 'config'}: ${message}`) ??
    crossCheck();
  if (problems.length === 0) return;
  throw new Error(`The config is not valid:\n${problems.map((line) => `  ${line}`).join('\n')}`);
}
