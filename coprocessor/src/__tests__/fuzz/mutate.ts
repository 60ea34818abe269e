import type { Random } from '../Random';

/** Makes one to three edits: a cut, a repeat, or one of `pieces` put in or in place of something. */
export function mutateText(random: Random, text: string, pieces: readonly string[]): string {
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const start = random.below(text.length + 1);
    const end = start + random.pick([0, 1, 1, 2, random.below(12)]);
    const middle = random.pick(['', text.slice(start, end).repeat(2), random.pick(pieces)]);
    text = text.slice(0, start) + middle + text.slice(end);
  }
  return text;
}

/** A copy in which one part is left out, repeated or replaced by one of `values`. */
export function mutateValue(random: Random, value: any, values: readonly unknown[]): any {
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : [];
  if (keys.length === 0 || random.oneIn(6)) return random.pick(values);
  const key = random.pick(keys);
  const copy: any = Array.isArray(value) ? [...value] : { ...value };
  if (!random.oneIn(5)) copy[key] = mutateValue(random, value[key], values);
  else if (!Array.isArray(copy)) delete copy[key];
  else copy.splice(Number(key), 1, ...(random.oneIn(2) ? [] : [copy[+key], copy[+key]]));
  return copy;
}
