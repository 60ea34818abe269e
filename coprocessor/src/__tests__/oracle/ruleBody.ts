import { canonical, hash } from './data';
import type { RuleSpec } from './Scenario';

export type LeafSpec = Extract<RuleSpec, { kind: 'pre' | 'post' }>;

/**
 * Everything that a rule is promised to see, as text. The objects in a field's value are left out,
 * since their shape is the client's choice.
 */
export function describeCall(
  name: string,
  spec: LeafSpec,
  caller: string,
  args: unknown,
  value?: unknown,
  parent?: unknown,
): string {
  const seen = [name, caller];
  if (spec.kind === 'post' || !spec.ignoresArguments) seen.push(canonical(args));
  if (spec.kind === 'post') {
    if (spec.selection) seen.push(canonical(spec.on === 'type' ? value : parent));
    if (spec.on === 'field') seen.push(...leavesOf(value));
    const views = !spec.selection ? [value, parent] : spec.on === 'type' ? [parent] : [];
    if (!views.every((view) => hasRealNames(view))) seen.push('with an alias for a name');
  }
  return seen.join(' ');
}

/** What a factory's rule calls itself. An argument's coordinate may be in either spelling. */
export const madeName = (name: string, parameter: unknown, coordinate: string): string =>
  `${name}(${canonical(parameter ?? 'none')}) at ${coordinate.replace(/\((\w+):\)/, '.$1')}`;

/** The verdict is a hash of the call, so a rule that is shown anything else may change its mind. */
export const passes = (spec: LeafSpec, call: string): boolean => hash(call) % 100 < spec.passRate;

function leavesOf(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(leavesOf);
  return typeof value === 'string' ? [value] : [];
}

/** Where no selection says what a rule reads, each value must still be under its field's name. */
function hasRealNames(value: unknown, key?: string): boolean {
  if (Array.isArray(value)) return value.every((item) => hasRealNames(item, key));
  if (typeof value === 'object' && value !== null) {
    return Object.entries(value).every(([name, item]) => hasRealNames(item, name));
  }
  if (typeof value !== 'string' || key === undefined) return true;
  return value.startsWith('«') ? value.startsWith(`«${key}_`) : /^(__typename|name)$/.test(key);
}
