import { isObject } from '../support/objects';

const MAX_ERROR_LENGTH = 200;

/** The decisions in an answer to `count` evaluations. Throws unless every one was decided. */
export function readDecisions(text: string, count: number): boolean[] {
  let answer: unknown;
  try {
    answer = JSON.parse(text);
  } catch {
    throw new Error('the answer is not JSON');
  }
  const evaluations = isObject(answer) ? answer.evaluations : undefined;
  if (!Array.isArray(evaluations)) throw new Error('the answer has no list of evaluations');
  if (evaluations.length !== count) {
    throw new Error(`the answer has ${evaluations.length} decisions for ${count} questions`);
  }
  return evaluations.map(readDecision);
}

function readDecision(item: unknown, index: number): boolean {
  const { decision, context } = isObject(item) ? item : ({} as Record<string, unknown>);
  if (typeof decision !== 'boolean') throw new Error(`decision ${index} is not true or false`);
  if (context == null) return decision;
  if (!isObject(context)) throw new Error(`the context of decision ${index} is not an object`);
  if (context.error == null) return decision;
  // AuthZEN gives a failed evaluation the decision `false`, which `not` would turn into a pass.
  const error = JSON.stringify(context.error).slice(0, MAX_ERROR_LENGTH);
  throw new Error(`decision ${index} is an error, ${error}`);
}
