import {
  doTypesOverlap,
  executeSync,
  getNullableType,
  GraphQLError,
  isNonNullType,
  responsePathAsArray,
  type GraphQLFieldResolver,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';
import { load, rootEntity, type Entity } from '../data';
import type { Reasons, Referee } from './Referee';
import type { Occurrence, Scope } from './Request';

type Source = Entity & { scopes: Scope[] };

export interface GuardedRun {
  /** A denial is a `FORBIDDEN` error whose message lists its reasons, joined by `|`. */
  result: { data: any; errors?: any[] };
  /** The fields that every occurrence denies up front and that no rule reads, by `fetchKey`. */
  unfetched: Map<string, Occurrence[]>;
  filtered: number;
}

/** Names one field of one object at one place in the operation, whatever its list indices. */
export const fetchKey = (parent: Entity, { path }: GraphQLResolveInfo): string =>
  [parent.id, ...responsePathAsArray(path).filter((key) => typeof key === 'string')].join('.');

/**
 * Executes the client's own document with a guard round every resolver. graphql-js does the rest:
 * paths, locations, key order and the bubbling of nulls.
 */
export function runGuarded(schema: GraphQLSchema, referee: Referee, filter: boolean): GuardedRun {
  const { request } = referee;
  const unfetched: GuardedRun['unfetched'] = new Map();
  let filtered = 0;

  const guardItem = (value: any, scopes: Scope[]): unknown => {
    if (Array.isArray(value)) {
      const items = value.map((item) => guardItem(item, scopes));
      const kept = items.filter((item) => !(filter && isDenial(item)));
      filtered += items.length - kept.length;
      return kept;
    }
    if (!value?.__typename) return value;
    return denial(referee.object(value)) ?? { ...value, scopes };
  };

  const fieldResolver: GraphQLFieldResolver<Source, unknown> = (parent, args, _, info) => {
    const type = referee.typeOf(parent);
    const occurrences = parent.scopes
      .flatMap((scope) => request.read(scope).fields)
      .filter(({ node }) => (node.alias ?? node.name).value === info.path.key)
      .filter(({ conditions }) => conditions.every((c) => doTypesOverlap(referee.schema, c, type)));

    const named = occurrences.map((occurrence) => referee.named(occurrence));
    const isInput = info.path.key === info.fieldName && referee.reads(type, info.fieldName);
    if (!isInput && named.every((reasons) => reasons.length > 0)) {
      unfetched.set(fetchKey(parent, info), occurrences);
    }
    const early = denial([...named.flat(), ...referee.fieldUpFront(type, info.fieldNodes[0])]);
    if (early) return early;

    const value = load(referee.schema, referee.data, parent, info.fieldName, args);
    const delivered = deliver(value, type.getFields()[info.fieldName].type);
    const scopes = occurrences.flatMap((occurrence) => request.beneath(occurrence));
    return (
      denial(referee.field(parent, info.fieldName, args, delivered)) ?? guardItem(value, scopes)
    );
  };

  const result = executeSync({
    schema,
    document: request.document,
    operationName: request.operationName,
    variableValues: request.variables,
    rootValue: { ...rootEntity(request.rootType.name, referee.data), scopes: [request.root] },
    fieldResolver,
  });
  return { result: JSON.parse(JSON.stringify(result)), unfetched, filtered };
}

function denial(reasons: Reasons): GraphQLError | undefined {
  if (reasons.length === 0) return undefined;
  return new GraphQLError(reasons.join('|'), { extensions: { code: 'FORBIDDEN' } });
}

const isDenial = (value: any) => value?.extensions?.code === 'FORBIDDEN';

/** The leaves of a value as a response holds them: a failure is `null`, as is a list it breaks. */
function deliver(value: unknown, type: GraphQLOutputType): unknown {
  if (!Array.isArray(value)) return typeof value === 'string' ? value : null;
  const itemType = (getNullableType(type) as any).ofType;
  const items = value.map((item) => deliver(item, itemType));
  return isNonNullType(itemType) && items.includes(null) ? null : items;
}
