import type { GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { FieldedType } from '../policy/concreteTypes';
import { findHidden } from '../policy/findHidden';
import type { Attachment, Policy } from '../policy/Policy';
import { isEnforced } from '../policy/resolveAttachments';
import { schemaWithout } from '../policy/schemaWithout';
import { evaluate } from '../rules/evaluate';
import { isDenial, type Leaf, type Verdict } from '../rules/Expression';
import { andThen, isPromise, type MaybePromise } from '../support/maybePromise';
import { getOrCreate } from '../support/objects';
import { PreExecRules } from './PreExecRules';
import type { RuleRunner } from './RuleRunner';

/** An attachment, and the coordinates that it hides if it denies. */
interface Question {
  readonly attachment: Attachment;
  /** Whether there are arguments at these coordinates, which a rule might read. */
  readonly hasArguments: boolean;
  readonly coordinates: string[];
}

const BYTES_PER_COORDINATE = 150;

const questionsByPolicy = new WeakMap<Policy, { id: number; questions: Question[] }>();
let policies = 0;

/** For `hideDenied`. Rules run for each request. What follows from their verdicts is cached. */
export class Visibility {
  private readonly cache: LRUCache<string, ReadonlySet<string>>;

  constructor(cacheBytes: number) {
    this.cache = new LRUCache({
      maxSize: cacheBytes,
      sizeCalculation: ({ size }, key) => key.length + BYTES_PER_COORDINATE * (size + 1),
    });
  }

  /** The schema that this caller may see, or nothing if that is all of it. */
  schemaFor(policy: Policy, runner: RuleRunner): MaybePromise<GraphQLSchema | undefined> {
    const create = (): { id: number; questions: Question[] } => ({
      id: policies++,
      questions: listQuestions(policy),
    });
    const { id, questions } = getOrCreate(questionsByPolicy, policy, create);
    runner.host.budget?.spend(questions.length);
    const rules = new PreExecRules(runner);
    const verdicts = questions.map(({ attachment, hasArguments }) => {
      const decide = (leaf: Leaf): MaybePromise<Verdict> =>
        hasArguments && !leaf.rule.ignoresArgs ? leaf : rules.decide(leaf, attachment.coordinate);
      const verdict = evaluate(attachment.expression, decide);
      // If a later rule throws at once, nothing else would be left to hear this one fail.
      if (isPromise(verdict)) verdict.catch(() => {});
      return verdict;
    });
    const all = verdicts.some(isPromise)
      ? Promise.all(verdicts.map((verdict) => Promise.resolve(verdict)))
      : (verdicts as Verdict[]);
    return andThen(all, (settled) => {
      const denied = questions.filter((_, index) => isDenial(settled[index]));
      if (denied.length === 0) return undefined;
      const key = `${id} ${settled.map((verdict) => Number(isDenial(verdict))).join('')}`;
      const hidden = getOrCreate<string, ReadonlySet<string>>(this.cache, key, () =>
        findHidden(
          policy.schema,
          denied.flatMap(({ coordinates }) => coordinates),
        ),
      );
      return schemaWithout(policy.schema, hidden);
    });
  }
}

function listQuestions({ schema, guards }: Policy): Question[] {
  const questions = new Map<string, Question>();
  for (const { coordinate, attachments } of guards.values()) {
    const [typeName = '', name] = coordinate.split(/[.(]/);
    const fields = (schema.getType(typeName) as FieldedType).getFields();
    // An input field has no `args`, and its rule gets those of the field that it is passed to.
    const hasArguments = name !== undefined && fields[name]!.args?.length !== 0;
    for (const attachment of attachments) {
      if (
        !attachment.hasPreRules ||
        !isEnforced(attachment) ||
        attachment.effect.action === 'redact'
      )
        continue;
      const create = (): Question => ({ attachment, hasArguments, coordinates: [] });
      getOrCreate(questions, `${hasArguments} ${attachment.key}`, create).coordinates.push(
        coordinate,
      );
    }
  }
  return [...questions.values()];
}
