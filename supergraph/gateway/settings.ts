import { didYouMean } from 'graphql/jsutils/didYouMean.js';
import { suggestionList } from 'graphql/jsutils/suggestionList.js';
import { z } from 'zod';

// Building blocks of router.yaml. An expanded `${env.X}` is a string, whatever it stands for.

/** Settings that the local gateway lacks, and without which it lets nothing more through. */
export const IGNORED = [
  'apq.subgraph',
  'batching.subgraph',
  'coprocessor.client',
  'cors',
  'health_check.listen',
  'health_check.readiness',
  'homepage',
  'sandbox',
  'subscription',
  'supergraph.defer_support',
  'supergraph.generate_query_fragments',
  'supergraph.query_planning',
  'telemetry',
];

export const flag = z.union([z.boolean(), z.stringbool()], 'expected true or false');

export const count = z.coerce.number().int().positive();

/** The routers' spellings of the units that a time-out may have. */
const UNITS: ReadonlyArray<readonly [names: RegExp, ms: number]> = [
  [/^(ms|msec|millis)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
];
const msIn = (unit: string): number => UNITS.find(([names]) => names.test(unit))?.[1] ?? -Infinity;
const DURATION_PART = /(\d+(?:\.\d+)?)\s*([a-z]+)/g;

/** `2s` or `1m 30s`, as milliseconds. */
export const duration = z
  .string()
  .transform((text) => {
    if (text.replace(DURATION_PART, '').trim() !== '') return 0;
    return [...text.matchAll(DURATION_PART)].reduce(
      (sum, [, amount, unit = '']) => sum + Number(amount) * msIn(unit),
      0,
    );
  })
  .refine((ms) => ms > 0 && ms < 2 ** 31, 'expected a duration such as 500ms, 2s or 1m');

/** A mapping that refuses the keys it does not list: ignoring one could drop a protection. */
export function section<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error(issue) {
      if (issue.code !== 'unrecognized_keys') return undefined;
      const known = [...Object.keys(shape), ...ignoredIn(issue.path ?? [])];
      const names = issue.keys.map((key) => `\`${key}\``).join(', ');
      return `the local gateway does not implement ${names}, and ignoring a setting could let through what it should stop.${spelling(issue.keys, known)} Remove it, or run Apollo Router`;
    },
  });
}

function ignoredIn(path: readonly PropertyKey[]): string[] {
  const prefix = path.map((key) => `${String(key)}.`).join('');
  return IGNORED.filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
}

/** ` Did you mean "x"?` for each of `keys` that is close to a known one. */
function spelling(keys: readonly string[], known: readonly string[]): string {
  return keys.map((key) => didYouMean(suggestionList(key, known).slice(0, 1))).join('');
}

/** A feature that the local gateway lacks, accepted only while it is off. */
export function switchedOff(feature: string): z.ZodType<unknown> {
  return z
    .looseObject({ enabled: flag.default(false) })
    .refine(
      ({ enabled }) => !enabled,
      `the local gateway does not implement ${feature}. Switch it off, or run Apollo Router`,
    )
    .superRefine((settings, context) => {
      // The feature's other keys are not listed here, but a misspelt switch must not read as off.
      for (const key of Object.keys(settings)) {
        const hint = key !== 'enabled' && spelling([key], ['enabled']);
        if (hint) context.addIssue(`\`${key}\` is not a setting.${hint}`);
      }
    })
    .optional();
}
