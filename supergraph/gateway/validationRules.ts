import { GraphQLError, getNamedType } from 'graphql';
import type { ValidationRule } from 'graphql';

export function limitNesting(limit: number): ValidationRule {
  return (context) => {
    let depth = 0;
    const nested = {
      enter(): void {
        if (++depth !== limit + 1) return;
        context.reportError(new GraphQLError(`The operation is nested more than ${limit} deep.`));
      },
      leave: (): void => void depth--,
    };
    return { SelectionSet: nested, ListValue: nested, ObjectValue: nested };
  };
}

/** `@apollo/gateway` rounds such a literal, so a subgraph would act on a value that no rule saw. */
export const refuseRoundedIntegers: ValidationRule = (context) => ({
  IntValue(node) {
    const isExact = Number.isSafeInteger(Number(node.value));
    if (isExact || getNamedType(context.getInputType())?.name === 'Float') return;
    const message = `The local gateway would round ${node.value}. Pass it as a variable.`;
    context.reportError(new GraphQLError(message, { nodes: node }));
  },
});
