import type { Outline, OutlineField } from '../messages';

const TOKEN = /"""[^]*?(?:"""|$)|"(?:\\.|[^"\\\n])*"?|#.*|[@$]?\w+|\.\.\.|[{}():]/g;

export interface Completion {
  readonly text: string;
  readonly detail: string;
}

/** What may stand where `before` ends. The text is being typed, so it need not parse. */
export function complete({ roots, types }: Outline, before: string): Completion[] {
  const typed = before.slice(-200).split(/\W/).at(-1)!;
  const parents: Array<string | undefined> = [];
  /** The type whose fields the next brace selects. */
  let next = roots.get('query');
  let field: OutlineField | undefined;
  let parentheses = 0;
  let previous = '';
  const fields = (): readonly OutlineField[] => types.get(parents.at(-1) ?? '')?.fields ?? [];

  for (const { 0: token, index } of before.matchAll(TOKEN)) {
    if (index + token.length === before.length && /^[\w"#@$]/.test(token)) {
      if (token === typed) break;
      return [];
    }
    if (token === '(') parentheses++;
    else if (token === ')') parentheses--;
    else if (parentheses === 0) {
      if (token === '{') parents.push(next);
      else if (token === '}') parents.pop();
      else if (token === '...') next = parents.at(-1);
      else if (previous === 'on') next = token;
      else if (token.startsWith('@')) field = undefined;
      else if (parents.length === 0) next = roots.get(token) ?? next;
      else if (/^\w/.test(token)) {
        field = fields().find(({ name }) => name === token);
        next = field?.named;
      }
      if (token === '}' && parents.length === 0) [next, field] = [roots.get('query'), undefined];
    }
    previous = token;
  }

  const options = (): Completion[] => {
    if (parentheses > 0) {
      const args = previous === ':' ? [] : (field?.args ?? []);
      return args.map(({ name, type }) => ({ text: name, detail: type }));
    }
    if (previous === 'on') return [...types.keys()].map((text) => ({ text, detail: '' }));
    if (previous === '...') return [];
    return fields().map(({ name, type }) => ({ text: name, detail: type }));
  };
  return options().filter(({ text }) => text.toLowerCase().startsWith(typed.toLowerCase()));
}
