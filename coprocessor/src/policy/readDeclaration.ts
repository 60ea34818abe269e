import { ON_DENY, type OnDeny } from '../rules/Effect';
import { printUse, readParameter } from '../rules/parameters';
import type { Declaration } from '../rules/RuleSet';
import { messageOf } from '../support/messageOf';
import { isObject, type JsonObject } from '../support/objects';

type Reader = (value: unknown, place: string) => Declaration;

/** The arguments of one `@authz`. */
export interface Arguments {
  /** Absent if it names no rule. */
  readonly declaration: Declaration | undefined;
  readonly onDeny: OnDeny | undefined;
  readonly redact: string | undefined;
  readonly dryRun: boolean;
  readonly isPublic: boolean;
}

const LOGIC: Record<string, Reader> = {
  rules: listOf('and', readName),
  compositeRules: listOf('and', readComposite),
  deepCompositeRules: listOf('and', readDeepComposite),
};
const SETTINGS = ['onDeny', 'redact', 'dryRun', 'public'];

/** Throws with the cause and the fix if they are malformed. */
export function readDeclaration(config: unknown): Arguments {
  const place = 'the declaration';
  const given = assertKeys(config, place, [...Object.keys(LOGIC), ...SETTINGS]);
  const setting = <T>(key: string, type: 'string' | 'boolean'): T | undefined => {
    if (given[key] == null || typeof given[key] === type) return (given[key] ?? undefined) as T;
    throw new Error(`"${key}" must be a ${type}.`);
  };
  const onDeny = setting<OnDeny>('onDeny', 'string');
  const redact = setting<string>('redact', 'string');
  const dryRun = setting('dryRun', 'boolean') === true;
  const isPublic = setting('public', 'boolean') === true;
  if (onDeny !== undefined && !ON_DENY.includes(onDeny)) {
    const fix = (onDeny as string) === 'redact' ? ' To redact, write redact: "Name".' : '';
    throw new Error(`onDeny takes ${ON_DENY.join(', ')}, not ${JSON.stringify(onDeny)}.${fix}`);
  }
  if (onDeny && redact !== undefined)
    throw new Error('onDeny and redact are two outcomes. Keep one.');

  const hasRules = Object.keys(LOGIC).some((key) => given[key] != null);
  if (!hasRules && (dryRun || redact !== undefined)) {
    throw new Error(`${dryRun ? 'dryRun' : 'redact'} has no rule to apply to. Name one beside it.`);
  }
  const declaration = !hasRules && (onDeny || isPublic) ? undefined : joinKeys(given, place, LOGIC);
  return { declaration, onDeny, redact, dryRun, isPublic };
}

/** The declaration as one line, such as `and(A, or(B, C))`. */
export function printDeclaration(declaration: Declaration): string {
  return declaration.kind === 'rule'
    ? printUse(declaration)
    : `${declaration.kind}(${declaration.operands.map(printDeclaration).join(', ')})`;
}

export function ruleNamesIn(declaration: Declaration): string[] {
  return declaration.kind === 'rule'
    ? [declaration.name]
    : declaration.operands.flatMap(ruleNamesIn);
}

function readComposite(value: unknown, place: string): Declaration {
  return readKeys(value, `an item of ${place}`, operatorsOver(readName));
}

function readDeepComposite(value: unknown, place: string): Declaration {
  return readKeys(value, `an item of ${place}`, {
    id: readName,
    ...operatorsOver(readDeepComposite),
  });
}

function operatorsOver(read: Reader): Record<string, Reader> {
  return { and: listOf('and', read), or: listOf('or', read), not: listOf('not', read) };
}

function readKeys(value: unknown, place: string, readers: Record<string, Reader>): Declaration {
  return joinKeys(assertKeys(value, place, Object.keys(readers)), place, readers);
}

function assertKeys(value: unknown, place: string, keys: string[]): JsonObject {
  const takes = `It takes ${keys.join(', ')}.`;
  if (!isObject(value)) throw new Error(`${place} must be an object. ${takes}`);
  const unknown = Object.keys(value).find((key) => !keys.includes(key));
  if (unknown !== undefined) throw new Error(`${place} has the unknown key "${unknown}". ${takes}`);
  return value;
}

/** Sibling keys are joined by AND, in the order of `readers`, which composition cannot change. */
function joinKeys(value: JsonObject, place: string, readers: Record<string, Reader>): Declaration {
  const operands = Object.keys(readers)
    .filter((key) => value[key] != null)
    .map((key) => readers[key]!(value[key], `"${key}"`));
  if (operands.length === 0) throw new Error(`${place} is empty. Name a rule, or remove it.`);
  return combine('and', operands);
}

/** As in GraphQL input coercion, a single value stands for a list of one. */
function listOf(kind: 'and' | 'or' | 'not', read: Reader): Reader {
  return (value, place) => {
    const items: unknown[] = Array.isArray(value) ? Array.from(value) : [value];
    if (items.length === 0)
      throw new Error(`${place} is an empty list. Name a rule, or remove it.`);
    const operands = items.map((item) => read(item, place));
    return combine(kind, operands);
  };
}

/** A name, or `{ Name: parameter }`. */
function readName(value: unknown, place: string): Declaration {
  if (typeof value === 'string') return { kind: 'rule', name: value };
  if (!isObject(value)) {
    const found = value === null ? 'null' : Array.isArray(value) ? 'a list' : typeof value;
    throw new Error(`${place} takes rule names (keys of the config's rules), but holds ${found}.`);
  }
  const [name, ...others] = Object.keys(value);
  if (name === undefined || others.length > 0) {
    const found = `{ ${Object.keys(value).join(', ')} }`;
    throw new Error(`${place} holds ${found}. Write one { Name: parameter } for each rule.`);
  }
  try {
    return { kind: 'rule', name, parameter: readParameter(value[name]) };
  } catch (cause) {
    throw new Error(`the parameter of ${name} ${messageOf(cause)}`, { cause });
  }
}

function combine(kind: 'and' | 'or' | 'not', operands: Declaration[]): Declaration {
  return operands.length === 1 && kind !== 'not' ? operands[0]! : { kind, operands };
}
