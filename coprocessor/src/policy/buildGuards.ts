import { isObjectType, type GraphQLCompositeType, type GraphQLSchema } from 'graphql';
import { leavesOf, type CompiledRule, type Expression } from '../rules/Expression';
import { messageOf } from '../support/messageOf';
import { getOrCreate } from '../support/objects';
import type { Attachment, Guard, GuardLogic, RuleInput } from './Policy';
import type { Problem } from './PolicyError';
import { parseRuleSelection, readRuleInputs } from './readRuleInputs';
import { resolveAttachments } from './resolveAttachments';

const NO_INPUTS: Guard['inputs'] = new Map();

/** Joins all that holds at each coordinate into one guard. */
export function buildGuards(
  schema: GraphQLSchema,
  apiSchema: GraphQLSchema,
  attachments: ReadonlyMap<string, readonly Attachment[]>,
  problems: Problem[],
): Map<string, Guard> {
  const guards = new Map<string, Guard>();
  const logics = new Map<string, GuardLogic>();
  const inputs = new InputCompiler(apiSchema, problems);

  for (const resolved of resolveAttachments(schema, apiSchema, attachments)) {
    if (resolved.attachments.length === 0) continue;
    const { coordinate, owner } = resolved;
    // Subgraphs that share a type often repeat its rules; each then runs once.
    const distinct = new Map(
      resolved.attachments.map(({ text, expression }) => [text, expression]),
    );
    const logic = getOrCreate(logics, [...distinct.keys()].join('\n'), () =>
      toLogic([...distinct.values()]),
    );
    guards.set(coordinate, {
      coordinate,
      attachments: resolved.attachments,
      logic,
      inputs:
        owner && logic.hasPostRules
          ? inputs.compile(coordinate, owner, resolved.attachments)
          : NO_INPUTS,
    });
  }
  return guards;
}

function toLogic(operands: Expression[]): GuardLogic {
  const expression: Expression = operands.length === 1 ? operands[0]! : { kind: 'and', operands };
  const leaves = leavesOf(expression);
  return {
    expression,
    leaves,
    hasPreRules: leaves.some(({ rule }) => rule.phase === 'pre'),
    hasPostRules: leaves.some(({ rule }) => rule.phase === 'post'),
  };
}

/** Validates and reads each rule's `selectionSet` once for each type that it is selected on. */
class InputCompiler {
  private readonly cache = new Map<string, RuleInput[] | Omit<Problem, 'coordinate'>>();

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly problems: Problem[],
  ) {}

  compile(
    coordinate: string,
    owner: GraphQLCompositeType,
    attachments: readonly Attachment[],
  ): Guard['inputs'] {
    const inputs = new Map<CompiledRule, RuleInput[]>();
    for (const { expression, node, coordinate: written } of attachments) {
      // On an interface, only what was written there has to validate there.
      if (!isObjectType(owner) && written !== coordinate) continue;
      const inherited = !['*', owner.name].includes(written.split('.')[0]!);
      for (const { rule } of leavesOf(expression)) {
        if (rule.selectionSet === undefined) continue;
        const result = getOrCreate(this.cache, `${rule.id} ${owner.name} ${inherited}`, () =>
          this.read(rule.name, rule.selectionSet!, owner, inherited),
        );
        if (Array.isArray(result)) inputs.set(rule, result);
        else this.problems.push({ ...result, coordinate, node });
      }
    }
    return inputs;
  }

  private read(
    rule: string,
    source: string,
    owner: GraphQLCompositeType,
    inherited: boolean,
  ): RuleInput[] | Omit<Problem, 'coordinate'> {
    if (owner === this.schema.getMutationType() || owner === this.schema.getSubscriptionType()) {
      return {
        kind: 'unenforced-placement',
        message:
          `The selectionSet of ${rule} would be selected on ${owner.name}, where a field is an ` +
          'operation of its own. Attach the rule to the returned type, or use a pre-exec rule.',
      };
    }
    try {
      const selectionSet = parseRuleSelection(this.schema, owner, source, inherited);
      return isObjectType(owner) ? readRuleInputs(this.schema, owner, selectionSet) : [];
    } catch (error) {
      return {
        kind: 'invalid-selection-set',
        message:
          `The selectionSet of ${rule} is not valid on ${owner.name}: ${messageOf(error)} ` +
          `Select fields that clients can see on ${owner.name}, or attach the rule elsewhere.`,
      };
    }
  }
}
