import { z } from 'zod';
import type { HeaderLists } from '../runtime/postJson';
import { section } from './settings';

/** They describe the client's connection and body, so no pattern carries them to a subgraph. */
const RESERVED =
  /^(accept(-encoding)?|connection|content-(encoding|length|type)|host|keep-alive|proxy-(authenticate|authorization)|te|trailer|transfer-encoding|upgrade)$/;

const name = z
  .string()
  .regex(/^[\w!#$%&'*+.^`|~-]+$/, 'expected a header name')
  .toLowerCase();

const pattern = z.string().transform((source, context) => {
  try {
    return new RegExp(source);
  } catch {
    context.addIssue('expected a regular expression in JavaScript syntax');
    return z.NEVER;
  }
});

const matching = z.strictObject({ matching: pattern });

const rule = z.union(
  [
    z.strictObject({ insert: z.strictObject({ name, value: z.string() }) }),
    z.strictObject({ remove: z.union([z.strictObject({ named: name }), matching]) }),
    z.strictObject({
      propagate: z.union([
        z.strictObject({ named: name, rename: name.optional(), default: z.string().optional() }),
        matching,
      ]),
    }),
  ],
  'the local gateway implements `propagate` and `remove` (with `named`, or `matching` a JavaScript regular expression), and `insert` with `name` and `value`',
);

/** Router 2.17 has the list under `operations`, and still starts with a bare one. */
const rules = section({
  request: z.preprocess(
    (request) => (Array.isArray(request) ? { operations: request } : request),
    section({ operations: z.array(rule) }),
  ),
});

export const headerRulesShape = section({
  all: rules.optional(),
  subgraphs: z.record(z.string(), rules).default({}),
});

/** Applies the `headers` rules of router.yaml in order. With none, a subgraph gets no header. */
export function subgraphHeaders(
  { all, subgraphs }: z.infer<typeof headerRulesShape>,
  subgraph: string,
  incoming: HeaderLists,
): HeaderLists {
  const headers = new Map<string, string[]>();
  for (const step of [all, subgraphs[subgraph]].flatMap((each) => each?.request.operations ?? [])) {
    if ('insert' in step) {
      headers.set(step.insert.name, [step.insert.value]);
    } else if ('remove' in step) {
      const { remove } = step;
      for (const key of headers.keys()) {
        if ('named' in remove ? key === remove.named : remove.matching.test(key))
          headers.delete(key);
      }
    } else if ('named' in step.propagate) {
      const { named, rename = named, default: fallback } = step.propagate;
      const values = incoming[named] ?? (fallback === undefined ? undefined : [fallback]);
      if (values) headers.set(rename, values);
    } else {
      for (const [key, values] of Object.entries(incoming)) {
        if (!RESERVED.test(key) && step.propagate.matching.test(key)) headers.set(key, values);
      }
    }
  }
  return Object.fromEntries(headers);
}
