import { markup, type Markup } from '../../review/audit/markup';
import type { Outline, OutlineField } from '../messages';

/** The schema, with the rules of each type and field. */
export function renderOutline({ types }: Outline): Markup {
  return markup`${[...types].map(
    ([name, { rules, fields }]) =>
      markup`<article><h3><code>${name}</code> ${tag(rules)}</h3>${fields.map(renderField)}</article>`,
  )}`;
}

function renderField({ name, args, type, rules }: OutlineField): Markup {
  const list = args.map((arg) => `${arg.name}: ${arg.type}`).join(', ');
  return markup`<p><code>${name}<span class="dim">${list && `(${list})`}: ${type}</span></code> ${tag(rules)}</p>`;
}

function tag(rules: string): Markup {
  return markup`${rules !== '' && markup`<span class="tag">${rules}</span>`}`;
}

/** A valid query to start from: a root field that needs no argument, and some of its leaves. */
export function firstOperation({ roots, types }: Outline): string {
  const plainFields = (type = ''): OutlineField[] =>
    (types.get(type)?.fields ?? []).filter(({ args }) =>
      args.every((arg) => !arg.type.endsWith('!')),
    );
  const [root] = plainFields(roots.get('query'));
  if (!root || !types.has(root.named)) return `{\n  ${root?.name ?? '__typename'}\n}\n`;
  const leaves = plainFields(root.named).filter(({ named }) => !types.has(named));
  const names = leaves.length > 0 ? leaves.slice(0, 5).map(({ name }) => name) : ['__typename'];
  return `{\n  ${root.name} {\n    ${names.join('\n    ')}\n  }\n}\n`;
}
