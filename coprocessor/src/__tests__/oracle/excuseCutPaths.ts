import {
  getNamedType,
  isAbstractType,
  isInterfaceType,
  isLeafType,
  parse,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type GraphQLInterfaceType,
  type GraphQLSchema,
} from 'graphql';
import type { Mode, Outcome } from './Hosts';
import type { Expectation } from './reference/Reference';
import { isSame, isWithheld } from './responses';

const formOf = (type: any) =>
  isLeafType(getNamedType(type)) ? String(type) : String(type).replace(/\w+/, '');

/**
 * A router cuts an error's path short at a key that stands for fields of different names or types.
 * In an operation with such a key, an error that ends at an object may be withheld. This puts those
 * errors back, so that all else is still compared exactly.
 */
export function excuseCutPaths(
  schema: GraphQLSchema,
  expected: Expectation,
  outcome: Outcome,
  { onDeny, dryRun }: Mode,
  isHive: boolean,
): Outcome {
  const { body, emitted } = outcome;
  if (dryRun || !emitted || !body.errors?.some(isWithheld)) return outcome;

  const variants = new Map<string, Set<string>>();
  const ofObjects = new Set<string>();
  const info = new TypeInfo(schema);
  const Field = ({ alias, name, selectionSet }: any) => {
    const key = (alias ?? name).value;
    const parent = info.getParentType()!;
    if (selectionSet) ofObjects.add(key);
    if (!variants.has(key)) variants.set(key, new Set());
    for (const holder of [
      parent,
      ...(isAbstractType(parent) ? schema.getPossibleTypes(parent) : []),
    ]) {
      const type = (holder as any).getFields?.()[name.value]?.type;
      variants.get(key)!.add(`${name.value} ${formOf(type)}`);
    }
  };
  visit(parse(emitted), visitWithTypeInfo(info, { Field }));
  // Hive Router's text lacks the inputs that are not needed, which the engine still counts.
  const isUneven = (type: GraphQLInterfaceType) =>
    Object.values(type.getFields()).some(({ name, type: general }) =>
      schema
        .getPossibleTypes(type)
        .some((each) => formOf(each.getFields()[name].type) !== formOf(general)),
    );
  const interfaces = Object.values(schema.getTypeMap()).filter(isInterfaceType);
  if (
    !(isHive && interfaces.some(isUneven)) &&
    [...variants.values()].every(({ size }) => size < 2)
  )
    return outcome;

  const errors = body.errors.map((error: any) => {
    const key = error.path?.findLast((segment: unknown) => typeof segment === 'string');
    if (!isWithheld(error) || !ofObjects.has(key)) return error;
    const isIt = ({ path, extensions }: any) =>
      isSame(path, error.path) && extensions.code === error.extensions.code;
    const { lenient, survey } = expected[onDeny];
    const originals = survey.happened.size > 0 ? lenient.result : expected.unguarded;
    return originals.errors?.find(isIt) ?? error;
  });
  return { ...outcome, body: { ...body, errors } };
}
