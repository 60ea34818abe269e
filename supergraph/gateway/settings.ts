import { z } from 'zod';

// Building blocks of router.yaml. An expanded `${env.X}` is a string, whatever it stands for.

export const flag = z.union([z.boolean(), z.stringbool()], 'expected true or false');

export const count = z.coerce.number().int().positive();

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, sec: 1000, m: 60_000, min: 60_000 };
const DURATION_PART = /(\d+(?:\.\d+)?)\s*([a-z]+)/g;

/** `2s` or `1m 30s`, as milliseconds. */
export const duration = z
  .string()
  .transform((text) => {
    if (text.replace(DURATION_PART, '').trim() !== '') return 0;
    return [...text.matchAll(DURATION_PART)].reduce(
      (sum, [, amount, unit = '']) => sum + Number(amount) * (UNIT_MS[unit] ?? -Infinity),
      0,
    );
  })
  .refine((ms) => ms > 0 && ms < 2 ** 31, 'expected a duration such as 500ms, 2s or 1m');

/** A mapping that refuses the keys it does not list: ignoring one could drop a protection. */
export function section<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `the local gateway does not implement ${issue.keys.map((key) => `\`${key}\``).join(', ')}, and ignoring a setting could let through what it should stop. Remove it, or run Apollo Router`
        : undefined,
  });
}

/** A feature that the local gateway lacks, accepted only while it is off. */
export function switchedOff(feature: string): z.ZodType<unknown> {
  return z
    .looseObject({ enabled: flag.default(false) })
    .refine(
      ({ enabled }) => !enabled,
      `the local gateway does not implement ${feature}. Switch it off, or run Apollo Router`,
    )
    .optional();
}
