import { adaptBigInts } from '../enforce/coerceVariables';
import type { Variable } from '../plan/Plan';
import { revive } from '../support/losslessJson';
import { getOwn, isObject, setOwn, type JsonObject } from '../support/objects';

/** The named variables, as they came over the wire. */
export function pickVariables(wanted: readonly Variable[], sent: unknown): JsonObject {
  const picked: JsonObject = {};
  for (const { name } of wanted) {
    const value = isObject(sent) ? getOwn(sent, name) : undefined;
    if (value !== undefined) setOwn(picked, name, value);
  }
  return picked;
}

/** The named variables, ready for coercion, with no integer rounded. */
export function readVariables(wanted: readonly Variable[], sent: unknown): JsonObject {
  const variables = pickVariables(wanted, sent);
  for (const { name, type } of wanted) {
    if (!Object.hasOwn(variables, name)) continue;
    setOwn(variables, name, adaptBigInts(revive(variables[name]), type));
  }
  return variables;
}
