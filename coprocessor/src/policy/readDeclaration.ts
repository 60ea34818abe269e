import { printUse, readParameter } from '../rules/parameters';
import type { Declaration } from '../rules/RuleSet';
import { messageOf } from '../support/messageOf';
import { isObject } from '../support/objects';

type Reader = (value: unknown, place: string) => Declaration;

/** Reads the arguments of one `@authz`. Throws with the cause and the fix if they are malformed. */
export function readDeclaration(config: unknown): Declaration {
  return readKeys(config, 'the declaration', {
    rules: listOf('and', readName),
    compositeRules: listOf('and', readComposite),
    deepCompositeRules: listOf('and', readDeepComposite),
  });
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

/** Sibling keys are joined by AND, in the order of `readers`, which composition cannot change. */
function readKeys(value: unknown, place: string, readers: Record<string, Reader>): Declaration {
  const keys = Object.keys(readers);
  const takes = `It takes ${keys.join(', ')}.`;
  if (!isObject(value)) throw new Error(`${place} must be an object. ${takes}`);
  const unknown = Object.keys(value).find((key) => !keys.includes(key));
  if (unknown !== undefined) throw new Error(`${place} has the unknown key "${unknown}". ${takes}`);
  const operands = keys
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
