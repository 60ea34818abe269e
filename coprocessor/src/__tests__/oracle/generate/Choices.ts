import fc from 'fast-check';

const RANGE = 1000;

/** The numbers behind a run of choices. Smaller and fewer numbers give simpler choices. */
export const tape = (maxLength: number): fc.Arbitrary<number[]> =>
  fc.noBias(fc.array(fc.nat(RANGE - 1), { minLength: maxLength, maxLength }));

/**
 * Reads choices off a fast-check tape. What may be chosen depends on earlier choices throughout
 * (an operation on its schema), and a tape still shrinks where chained arbitraries would not.
 */
export class Choices {
  private position = 0;

  constructor(private readonly numbers: number[]) {}

  int(min: number, max: number): number {
    const number = this.numbers[this.position++] ?? 0;
    return min + Math.floor((number / RANGE) * (max - min + 1));
  }

  chance(percent: number): boolean {
    return this.int(0, 99) >= 100 - percent;
  }

  pick<T>(options: readonly T[]): T {
    return options[this.int(0, options.length - 1)];
  }

  some<T>(options: readonly T[], percent: number): T[] {
    return options.filter(() => this.chance(percent));
  }

  /** As `some`, but never empty. */
  several<T>(options: readonly T[], percent: number): T[] {
    const chosen = this.some(options, percent);
    return chosen.length > 0 ? chosen : [this.pick(options)];
  }

  times<T>(min: number, max: number, make: () => T): T[] {
    return Array.from({ length: this.int(min, max) }, make);
  }
}
