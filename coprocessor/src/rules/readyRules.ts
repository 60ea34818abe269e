import { isDeepStrictEqual } from 'node:util';
import { getOwn, isObject } from '../support/objects';
import { preExecRule, type RuleClass } from './builders';
import type { PreExecutionRule } from './Rule';

/** The ready rules read the caller's claims from `context.user`. */
type Context = { user?: unknown } | null | undefined;

export const allow = preExecRule()(() => true);

export const deny = preExecRule()(() => false);

export const isAuthenticated = preExecRule()((context: Context) => Boolean(context?.user));

/** Passes when the `scope` or `scp` claim, a space-separated string or a list, holds `scope`. */
export function hasScope(scope: string): RuleClass<PreExecutionRule> {
  if (typeof scope !== 'string' || !/^\S+$/.test(scope)) {
    throw new TypeError(
      'hasScope takes one scope. For several, use and(hasScope(a), hasScope(b)).',
    );
  }
  return preExecRule()((context: Context) =>
    ['scope', 'scp'].some((name) => {
      const granted = claim(context, name);
      const scopes = typeof granted === 'string' ? granted.split(' ') : granted;
      return Array.isArray(scopes) && scopes.includes(scope);
    }),
  );
}

/** Passes when the claim `name` equals `value`, or is a list that holds it. */
export function hasClaim(name: string, value: unknown): RuleClass<PreExecutionRule> {
  if (value === undefined) {
    throw new TypeError(`hasClaim("${name}", undefined) would admit callers who lack the claim.`);
  }
  return preExecRule()((context: Context) => {
    const held = claim(context, name);
    return isDeepStrictEqual(held, value) || (Array.isArray(held) && held.includes(value));
  });
}

function claim(context: Context, name: string): unknown {
  return isObject(context?.user) ? getOwn(context.user, name) : undefined;
}
