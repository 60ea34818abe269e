import { isDeepStrictEqual } from 'node:util';
import type { Slice } from './Slice';
import { sliceConfig } from './sliceConfig';
import type { Tree } from './Sources';

export interface CodeChange {
  /** `rules.IsAdmin`, a key of the config such as `context`, or `(on load)`. */
  readonly key: string;
  /** `undecided`: nothing that can be compared changed, and something cannot be compared. */
  readonly change: 'changed' | 'undecided';
  /** The places that changed, or why it is undecided. */
  readonly causes: readonly string[];
}

/** One value of the config, and what is known about it without reading its code. */
export interface Subject {
  readonly keys: readonly string[];
  /**
   * `code`: nothing. `logic`: its meaning is compared as a formula. `ignored`: it has no say in who
   * passes a rule. A pair: it is plain data, and these are its two values.
   */
  readonly as: 'code' | 'logic' | 'ignored' | readonly [unknown, unknown];
}

/** Reports what is built from different code on the two sides, or might be. */
export function compareCode(before: Tree, after: Tree, subjects: readonly Subject[]): CodeChange[] {
  const keys = subjects.map((subject) => subject.keys);
  const [then, now] = [sliceConfig(before, keys), sliceConfig(after, keys)];
  return [
    ...subjects.flatMap((subject, index) =>
      compare(subject, then.values[index]!, now.values[index]!),
    ),
    ...compare({ keys: ['(on load)'], as: 'code' }, then.onLoad, now.onLoad),
  ];
}

function compare({ keys, as }: Subject, then: Slice, now: Slice): CodeChange[] {
  const report = (change: CodeChange['change'], causes: readonly string[]): CodeChange[] =>
    causes.length > 0 ? [{ key: keys.join('.'), change, causes: [...new Set(causes)] }] : [];
  if (as === 'ignored') return [];
  if (as !== 'logic' && !isDeepStrictEqual(textsOf(then), textsOf(now))) {
    const added = placesOnlyIn(now, then);
    const removed = placesOnlyIn(then, now).map((place) => `removed from ${place}`);
    const causes = [added, removed].find(({ length }) => length > 0);
    return report('changed', causes ?? ['the same code, joined in another way']);
  }
  if (typeof as === 'object' && !isDeepStrictEqual(...as)) {
    return report('changed', ['the same code gives another value']);
  }
  const doubts = as === 'code' ? 'doubts' : 'shared';
  return report('undecided', [...then[doubts], ...now[doubts]]);
}

function textsOf({ pieces }: Slice): string[] {
  return pieces.map(({ text }) => text);
}

function placesOnlyIn({ pieces }: Slice, other: Slice): string[] {
  const known = new Set(textsOf(other));
  return pieces.flatMap(({ text, place }) => (place && !known.has(text) ? place : []));
}
