import type { GraphQLSchema } from 'graphql';
import { leavesOf, type CompiledRule, type Expression } from '../rules/Expression';
import { getOrCreate } from '../support/objects';
import { isConcrete, type FieldedType } from './concreteTypes';
import type { Attachment, Guard, GuardLogic, RuleInput } from './Policy';
import type { Problem } from './PolicyError';
import { readRuleInputs } from './readRuleInputs';
import { resolveAttachments } from './resolveAttachments';
import { RuleSelections } from './RuleSelections';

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
    const key = resolved.attachments.map(({ key }) => key).join('\n');
    const logic = getOrCreate(logics, key, () => {
      // Subgraphs that share a type often repeat its rules; each then runs once.
      const distinct = new Map(
        resolved.attachments.map(({ key, expression }) => [key, expression]),
      );
      const create = (): GuardLogic => toLogic([...distinct.values()]);
      return getOrCreate(logics, [...distinct.keys()].join('\n'), create);
    });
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
  inputs.validate();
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

/** Reads each rule's `selectionSet` once for each type that it is selected on. */
class InputCompiler {
  private readonly selections: RuleSelections;
  private readonly cache = new Map<string, { errors: string[]; inputs: RuleInput[] }>();
  private readonly uses: Array<
    Omit<Problem, 'kind' | 'message'> & { rule: string; type: string; errors: string[] }
  > = [];

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly problems: Problem[],
  ) {
    this.selections = new RuleSelections(schema);
  }

  compile(
    coordinate: string,
    owner: FieldedType,
    attachments: readonly Attachment[],
  ): Guard['inputs'] {
    const { schema } = this;
    const inputs = new Map<CompiledRule, RuleInput[]>();
    for (const { expression, node, coordinate: written } of attachments) {
      // On an interface, only what was written there has to validate there.
      if (!isConcrete(schema, owner) && written !== coordinate) continue;
      const inherited = !['*', owner.name].includes(written.split('.')[0]!);
      for (const { rule } of leavesOf(expression)) {
        if (rule.selectionSet === undefined) continue;
        if (owner === schema.getMutationType() || owner === schema.getSubscriptionType()) {
          const message =
            `The selectionSet of ${rule.name} would be selected on ${owner.name}, where a field is ` +
            'an operation of its own. Attach the rule to the returned type, or use a pre-exec rule.';
          this.problems.push({ kind: 'unenforced-placement', coordinate, message, node });
          continue;
        }
        const read = getOrCreate(this.cache, `${rule.id} ${owner.name} ${inherited}`, () => {
          const { selectionSet, errors } = this.selections.add(
            owner,
            rule.selectionSet!,
            inherited,
          );
          const isRead = selectionSet && isConcrete(schema, owner);
          return { errors, inputs: isRead ? readRuleInputs(schema, owner, selectionSet) : [] };
        });
        inputs.set(rule, read.inputs);
        this.uses.push({
          coordinate,
          node,
          rule: rule.name,
          type: owner.name,
          errors: read.errors,
        });
      }
    }
    return inputs;
  }

  /** Reports each coordinate whose `selectionSet` is not valid. */
  validate(): void {
    this.selections.validate();
    for (const { coordinate, node, rule, type, errors } of this.uses) {
      if (errors.length === 0) continue;
      const message =
        `The selectionSet of ${rule} is not valid on ${type}: ${errors.join(' ')} ` +
        `Select fields that clients can see on ${type}, or attach the rule elsewhere.`;
      this.problems.push({ kind: 'invalid-selection-set', coordinate, message, node });
    }
  }
}
