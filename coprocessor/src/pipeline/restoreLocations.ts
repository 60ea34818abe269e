import { getLocation, Source } from 'graphql';
import type { ExecutionResponse } from '../enforce/ExecutionResponse';
import { EVERY_ITEM, pathOf } from '../enforce/paths';
import { offsetMapper } from '../plan/rewriteText';
import { getOrCreate, isObject } from '../support/objects';

/**
 * Moves error locations in the rewritten text back to the client's text. Subgraphs report places
 * in their own queries, so a location moves only if the error's own field is written there.
 */
export function restoreLocations(
  response: ExecutionResponse,
  rewritten: string,
  original: string,
): ExecutionResponse {
  if (!response.errors?.some((error) => isObject(error) && error.locations)) return response;
  const toOriginal = offsetMapper(rewritten);
  const breaks = [...rewritten.matchAll(/\r\n|[\n\r]/g)];
  const lineStarts = [0, ...breaks.map((match) => match.index + match[0].length)];
  const source = new Source(original);
  const moved = new Map<number, unknown>();

  const restore = (location: unknown, key: string): unknown => {
    const { line, column } = isObject(location) ? location : ({} as never);
    const offset = (lineStarts[Number(line) - 1] ?? NaN) + Number(column) - 1;
    if (!(offset >= 0) || !rewritten.startsWith(key, offset)) return location;
    return getOrCreate(moved, offset, () => {
      const before = toOriginal(offset);
      return before === undefined ? location : getLocation(source, before);
    });
  };
  const errors = response.errors.map((error) => {
    const key = pathOf(error)?.findLast((at) => typeof at === 'string' && at !== EVERY_ITEM);
    if (!isObject(error) || !Array.isArray(error.locations) || typeof key !== 'string')
      return error;
    return { ...error, locations: error.locations.map((location) => restore(location, key)) };
  });
  return { ...response, errors };
}
