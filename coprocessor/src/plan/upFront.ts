import type { Attachment, Policy } from '../policy/Policy';
import { conceals, nulls, type Action } from '../rules/Effect';
import { isOnType } from '../rules/Expression';
import type { Check, Site } from './Plan';

/** What follows if something denies at `site`. Its own `effect` may have to yield to the field's. */
export function actionAt(
  { valueAction, isProbe }: Pick<Site, 'valueAction' | 'isProbe'>,
  guard: { readonly coordinate: string },
  { action }: Attachment['effect'],
): Action {
  if (isProbe) return 'filter';
  return valueAction && isOnType(guard) ? valueAction : action;
}

/** The attachments that can deny `site` up front and leave a `null` in a response. */
export function nullingAt(site: Site, { guard }: Check): Attachment[] {
  return (guard?.attachments ?? []).filter(
    ({ hasPreRules, effect }) =>
      hasPreRules && conceals(effect) && nulls(actionAt(site, guard!, effect)),
  );
}

export function mayNull(policy: Policy, site: Site, check: Check): boolean {
  return (
    Boolean(check.call?.hasGuardedInputs && policy.nullsInputs) || nullingAt(site, check).length > 0
  );
}

export function mayRedact({ guard }: Check): boolean {
  return Boolean(guard?.attachments.some(({ effect }) => effect.action === 'redact'));
}
