import { andThen } from '../support/maybePromise';
import type { JsonObject } from '../support/objects';
import { allowsVoid, toUnauthorizedError } from './builders';
import type { RuleInstance, RuleSettings } from './Expression';
import { describeTruthy, meaningOf } from './results';
import { ON_CONSTRUCT, type InstantiableRule } from './Rule';

/**
 * A class rule may run another itself: `await new Other(this.config).execute(context, args)`. Such
 * code often ignores the result, so each rule that is built on these arguments, after the first,
 * throws its denial.
 */
export function makeNestedRulesThrow(fieldArgs: JsonObject, settings: RuleSettings): void {
  let built = 0;
  const value = (instance: RuleInstance): void => {
    if (built++ > 0 && typeof instance.execute === 'function') throwDenials(instance, settings);
  };
  Object.defineProperty(fieldArgs, ON_CONSTRUCT, { value });
}

function throwDenials(instance: RuleInstance, settings: RuleSettings): void {
  const execute = instance.execute.bind(instance) as (...args: unknown[]) => unknown;
  const ruleClass = instance.constructor as InstantiableRule;
  instance.execute = (...args: unknown[]): unknown =>
    andThen(execute(...args), (result) => {
      const meaning = meaningOf(result, allowsVoid(ruleClass, settings));
      if (meaning === 'deny') throw toUnauthorizedError(instance.error);
      if (meaning === 'error') throw result;
      if (meaning === 'truthy' && settings.strict) throw new TypeError(describeTruthy(result));
      return result;
    });
}
