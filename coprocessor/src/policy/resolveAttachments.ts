import {
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  isObjectType,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql';
import type { Attachment } from './Policy';

type FieldedType = GraphQLObjectType | GraphQLInterfaceType;

const NONE: readonly Attachment[] = [];

export interface ResolvedCoordinate {
  readonly coordinate: string;
  /** The type on which a `selectionSet` here is selected; absent for inputs. */
  readonly owner?: FieldedType;
  readonly attachments: readonly Attachment[];
}

/**
 * Applies inheritance and wildcards to every coordinate of `apiSchema`. Interfaces are looked up
 * in `schema`, since one that clients cannot see still passes its rules on.
 */
export function* resolveAttachments(
  schema: GraphQLSchema,
  apiSchema: GraphQLSchema,
  attachments: ReadonlyMap<string, readonly Attachment[]>,
): Generator<ResolvedCoordinate> {
  const at = (coordinate: string): readonly Attachment[] => attachments.get(coordinate) ?? NONE;
  const lineage = (type: FieldedType): FieldedType[] => {
    const full = schema.getType(type.name) as FieldedType;
    return [full, ...full.getInterfaces()];
  };
  const declared = (types: FieldedType[], suffix: string): readonly Attachment[] =>
    types.reduce((all, { name }) => {
      const more = at(name + suffix);
      return all.length === 0 ? more : all.concat(more);
    }, NONE);
  const fieldWildcard = (types: FieldedType[], field: string): readonly Attachment[] => {
    const holders = types.filter((type) => field in type.getFields());
    return firstFilled(declared(holders, '.*'), at(`*.${field}`), at('*.*'));
  };
  const resolveField = (types: FieldedType[], field: string): readonly Attachment[] => {
    const own = declared(types, `.${field}`);
    return own.length > 0 ? own : fieldWildcard(types, field);
  };
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];

  for (const type of Object.values(apiSchema.getTypeMap())) {
    if (isInputObjectType(type)) {
      for (const field of Object.keys(type.getFields())) {
        const coordinate = `${type.name}.${field}`;
        yield { coordinate, attachments: firstFilled(at(coordinate), at(`${type.name}.*`)) };
      }
    }
    if (isIntrospectionType(type) || !(isObjectType(type) || isInterfaceType(type))) continue;

    const types = lineage(type);
    const takesWildcard = isObjectType(type) && !roots.some((root) => root?.name === type.name);
    yield {
      coordinate: type.name,
      owner: type,
      attachments: firstFilled(declared(types, ''), takesWildcard ? at('*') : []),
    };

    const implementers = isInterfaceType(type) ? apiSchema.getPossibleTypes(type).map(lineage) : [];
    for (const { name, args } of Object.values(type.getFields())) {
      const coordinate = `${type.name}.${name}`;
      // A wildcard is certain on an interface's field only if it reaches every implementer's.
      const certain = resolveField(types, name).filter((attachment) =>
        implementers.every((implementer) => resolveField(implementer, name).includes(attachment)),
      );
      yield { coordinate, owner: type, attachments: certain };
      for (const arg of args) {
        const suffix = `.${name}(${arg.name}:)`;
        yield { coordinate: type.name + suffix, attachments: declared(types, suffix) };
      }
    }
  }
}

function firstFilled(...candidates: Array<readonly Attachment[]>): readonly Attachment[] {
  return candidates.find((candidate) => candidate.length > 0) ?? [];
}
