/** A function's head, if its parameters are only names and object patterns: no default, rest or comment. */
const PLAIN_HEAD = /^[\w$\s*]*(?:=>|\(([\w$\s,:{}]*)\)\s*(?:=>|\{))/;

const OTHER_WAYS_IN = /\b(?:arguments|eval)\b|\[native code]/;

/**
 * How many of its arguments a function can get at, or `Infinity` unless its source shows that.
 * `length` cannot tell: it counts no rest parameter and none with a default, and wrappers set it.
 */
export function reachOf(decide: (...parameters: never[]) => unknown): number {
  const source = Function.prototype.toString.call(decide);
  const head = PLAIN_HEAD.exec(source);
  if (!head || OTHER_WAYS_IN.test(source)) return Infinity;
  let list = head[1] ?? 'one';
  while (list.includes('{')) list = list.replace(/\{[^{}]*\}/g, 'pattern');
  return list.split(',').filter((name) => name.trim() !== '').length;
}
