import type { Claims, RequestHeaders } from '../config';
import type { Check, Plan, Verdicts } from '../plan/Plan';
import { UnauthorizedError } from '../rules/errors';
import type { Denial, Expression, Verdict } from '../rules/Expression';
import { markBigInts, parseJson, stringifyJson } from '../support/losslessJson';
import { isObject, type JsonObject } from '../support/objects';
import { Refusal } from '../support/Refusal';
import type { JsonLimits } from '../support/scanJson';
import type { LoadedPolicy } from './PolicyStore';
import type { Settings } from './StagePipeline';

/** What the request stage leaves in the router's context, so that any replica can go on. */
export interface State {
  readonly schema: string;
  /** Replicas with another policy would read the verdicts and the aliases differently. */
  readonly policy: string;
  /** The client's own text. */
  readonly query: string;
  readonly operationName?: string | undefined;
  readonly rewritten: boolean;
  /** Only those that a response check reads, as the client sent them. */
  readonly variables?: JsonObject | undefined;
  readonly verdicts: readonly EncodedVerdict[];
  readonly subject: string | null;
  /** Only if a post-exec rule is left to run. */
  readonly claims?: Claims | undefined;
  readonly headers?: RequestHeaders | undefined;
  /** For a subscription: when its token expires, in milliseconds since the epoch. */
  readonly expires?: number | undefined;
}

/** `null` was not decided, `true` passed, and `"all"` is the check's whole expression. */
type EncodedVerdict = null | true | 'all' | EncodedNode;
/** A number is the index of a leaf in the check's guard. */
type EncodedNode = number | ['and' | 'or', ...EncodedNode[]] | EncodedDenial;
type EncodedDenial = Pick<Denial, 'coordinate' | 'rule'> & { message: string };

/** Raise it when a release would misread the state that the one before it writes. */
const STATE_VERSION = 1;

export function policyStamp({ policy }: LoadedPolicy, settings: Settings): string {
  const { onDeny = 'reject', dryRun } = settings;
  return `${STATE_VERSION}:${onDeny}${dryRun ? ' dry' : ''}:${policy.fingerprint}`;
}

/** One string, so that the router carries it without reading or respelling it. */
export function writeState(state: State): string {
  try {
    return stringifyJson(state);
  } catch {
    // Only claims that the router verified can hold a bigint.
    return stringifyJson(JSON.parse(JSON.stringify(state, markBigInts)));
  }
}

/** `fix` says how to have the router call the request stage. */
export function readState(entry: unknown, limits: JsonLimits, fix: string): State {
  let state: unknown;
  try {
    if (typeof entry === 'string') state = parseJson(entry, limits).value;
  } catch {
    // Reported below.
  }
  const isState =
    isObject(state) &&
    ['schema', 'policy', 'query'].every((key) => typeof state[key] === 'string') &&
    Array.isArray(state.verdicts);
  if (isState) return state as State;
  throw new Refusal(
    'AUTHZ_STATE_MISSING',
    `The response cannot be checked: the state of the request stage (authz::state) is missing. ${fix}`,
  );
}

export function encodeVerdicts(plan: Plan, verdicts: Verdicts): EncodedVerdict[] {
  return Array.from(verdicts, (verdict, id) => {
    if (typeof verdict !== 'object') return verdict ?? null;
    const check = plan.checks[id]!;
    const isWhole = verdict.kind !== 'denial' && !check.guard?.logic.hasPreRules;
    return isWhole ? 'all' : encodeNode(verdict, check);
  });
}

export function decodeVerdicts(plan: Plan, encoded: readonly EncodedVerdict[]): Verdicts {
  return encoded.map((verdict, id): Verdict | undefined => {
    if (verdict === null || verdict === true) return verdict ?? undefined;
    const check = plan.checks[id]!;
    return verdict === 'all' ? check.guard!.logic.expression : decodeNode(verdict, check);
  });
}

function encodeNode(node: Expression | Denial, check: Check): EncodedNode {
  if (node.kind === 'leaf') return check.guard!.logic.leaves.indexOf(node);
  if (node.kind === 'denial') {
    return { coordinate: node.coordinate, rule: node.rule, message: node.error.message };
  }
  return [node.kind, ...node.operands.map((operand) => encodeNode(operand, check))];
}

function decodeNode(node: EncodedNode, check: Check): Expression | Denial {
  if (typeof node === 'number') {
    const leaf = check.guard?.logic.leaves[node];
    if (leaf) return leaf;
  } else if (!Array.isArray(node)) {
    const { coordinate, rule, message } = node;
    return { kind: 'denial', coordinate, rule, error: errorFor(message, check) };
  } else if (node.length > 1) {
    const [kind, ...operands] = node;
    return { kind, operands: operands.map((operand) => decodeNode(operand, check)) };
  }
  throw new Refusal('AUTHZ_STATE_MISSING', 'The state in authz::state does not fit the operation.');
}

/** The rule's own error object where there is one, so that `processError` sees its class. */
function errorFor(message: string, { guard }: Check): UnauthorizedError {
  const declared = guard?.logic.leaves.map(
    ({ error, negated, rule }) => error ?? rule.shared?.[negated ? 'notError' : 'error'],
  );
  return declared?.find((error) => error?.message === message) ?? new UnauthorizedError(message);
}
