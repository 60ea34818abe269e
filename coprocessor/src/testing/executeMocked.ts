import {
  defaultFieldResolver,
  execute,
  isNonNullType,
  type ExecutionArgs,
  type ExecutionResult,
} from 'graphql';
import { isObject } from '../support/objects';

/**
 * Executes against plain data. Data that cannot stand for a subgraph's answer is a mistake in the
 * test, and throws: as a GraphQL error it could be taken for a denial.
 */
export async function executeMocked(args: ExecutionArgs): Promise<ExecutionResult> {
  const mistakes = new Set<string>();
  const result = await execute({
    ...args,
    fieldResolver: async (source, fieldArgs, context, info) => {
      const value: unknown = await defaultFieldResolver(source, fieldArgs, context, info);
      if (value === undefined && isNonNullType(info.returnType)) {
        mistakes.add(`${info.parentType.name}.${info.fieldName} is non-null and has no value.`);
      }
      return value;
    },
    typeResolver: (value, _context, { schema }, abstractType) => {
      const names = schema.getPossibleTypes(abstractType).map(({ name }) => name);
      const name = names.find((each) => isObject(value) && each === value.__typename);
      if (name === undefined) {
        mistakes.add(`Each ${abstractType.name} needs a __typename: ${names.join(' or ')}.`);
      }
      return name;
    },
  });
  if (mistakes.size === 0) return result;
  throw new Error(
    `The mocked data lacks something that the operation or a rule reads. ${[...mistakes].join(' ')}`,
  );
}
