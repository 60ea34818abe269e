import { parseArgs } from 'node:util';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: 'boolean' }, profile: { type: 'boolean' } },
});

/** The benchmarks that the command line names. */
export const CHOSEN: readonly string[] = positionals;
export const IS_QUICK = values.quick === true;
export const IS_PROFILED = values.profile === true;

/** A number of rounds or operations, cut down under `--quick`. */
export function scaled(count: number): number {
  return IS_QUICK ? Math.ceil(count / 5) : count;
}
