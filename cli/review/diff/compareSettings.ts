import type { EngineConfig } from '../../../coprocessor/src/config';
import type { Change } from './comparePolicies';

/** Each switch, and the position in which it lets less through. */
const SAFE = {
  strict: true,
  dryRun: false,
  allowVoidRules: false,
  hideDenied: true,
  dropEdges: true,
} as const;

/** The config's switches that were turned to their weaker side. */
export function compareSettings(
  before: EngineConfig | undefined,
  after: EngineConfig | undefined,
): Change[] {
  return (Object.keys(SAFE) as Array<keyof typeof SAFE>)
    .filter((key) => Boolean(before?.[key]) === SAFE[key] && Boolean(after?.[key]) !== SAFE[key])
    .map((key) => ({
      coordinate: key,
      change: 'weaker',
      before: SAFE[key] ? 'on' : 'off',
      after: SAFE[key] ? 'off' : 'on',
    }));
}
