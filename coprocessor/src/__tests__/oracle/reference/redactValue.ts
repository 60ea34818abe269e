import {
  getNullableType,
  GraphQLError,
  isNonNullType,
  type GraphQLList,
  type GraphQLOutputType,
} from 'graphql';
import { REDACTORS } from '../redactors';
import { WITHHELD } from '../responses';

const itemTypeOf = (type: GraphQLOutputType) =>
  (getNullableType(type) as GraphQLList<GraphQLOutputType>).ofType;

/** The leaves of a value as a response holds them: a failure is `null`, as is a list it breaks. */
export function deliver(value: unknown, type: GraphQLOutputType): unknown {
  if (!Array.isArray(value)) return typeof value === 'string' ? value : null;
  const items = value.map((item) => deliver(item, itemTypeOf(type)));
  return isNonNullType(itemTypeOf(type)) && items.includes(null) ? null : items;
}

/** "Redacting" of docs/denials.md. It gives `undefined` where the field is masked instead. */
export function redactValue(value: unknown, type: GraphQLOutputType, redactor: string): unknown {
  if (value === null) return null;
  if (value instanceof GraphQLError) {
    return new GraphQLError(WITHHELD, { extensions: { code: value.extensions.code } });
  }
  if (Array.isArray(value)) {
    // No redactor sees the items of a list that a failure took.
    const applied = deliver(value, type) === null ? 'Blots' : redactor;
    const items = value.map((item) => redactValue(item, itemTypeOf(type), applied));
    return items.includes(undefined) ? undefined : items;
  }
  try {
    const shown = REDACTORS[redactor](value as string);
    const fits = typeof shown === 'string' || (shown === null && !isNonNullType(type));
    return fits ? shown : undefined;
  } catch {
    return undefined;
  }
}
