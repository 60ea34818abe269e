import type { Node } from '@babel/types';

/** Parts of a syntax tree that do not change what the code does. */
const INCIDENTAL = new Set([
  ...['start', 'end', 'loc', 'range', 'extra', 'shorthand'],
  ...['typeAnnotation', 'returnType', 'typeParameters', 'typeArguments', 'implements'],
]);

/** Equal for code that differs only in layout, comments and types. */
export function canonical(node: Node): string {
  return JSON.stringify(node, (key, value: Node | null) =>
    INCIDENTAL.has(key) ? undefined : value && withoutCasts(value),
  );
}

export function withoutCasts(node: Node): Node {
  switch (node.type) {
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
      return withoutCasts(node.expression);
    default:
      return node;
  }
}

/** The name in `a.name`, `a['name']` or `{ name: a }`, unless it is worked out when the code runs. */
export function keyOf(node: Node): string | undefined {
  const key = node.type === 'MemberExpression' ? node.property : 'key' in node && node.key;
  if (!key) return undefined;
  if (key.type === 'StringLiteral') return key.value;
  return key.type === 'Identifier' && !('computed' in node && node.computed) ? key.name : undefined;
}

/** What `require('x')` or `import('x')` loads. */
export function specifierOf(node: Node): string | undefined {
  if (node.type !== 'CallExpression') return undefined;
  const [argument] = node.arguments;
  const loads = node.callee.type === 'Import' || dotted(node.callee) === 'require';
  return loads && argument?.type === 'StringLiteral' ? argument.value : undefined;
}

/** `a.b.c` for that expression. */
export function dotted(node: Node): string | undefined {
  if (node.type === 'Identifier') return node.name;
  if (node.type !== 'MemberExpression') return undefined;
  const [object, key] = [dotted(node.object), keyOf(node)];
  return object && key && `${object}.${key}`;
}
