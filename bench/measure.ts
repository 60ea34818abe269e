export interface Row {
  readonly measure: string;
  readonly figure: string;
  /** What the figure was worked out from. */
  readonly from?: string;
  /** Absent where a figure is only reported. */
  readonly goal?: { readonly text: string; readonly met: boolean };
}

export function atMost(limit: number, value: number): Row['goal'] {
  return { text: `≤ ${figure(limit)}`, met: value <= limit };
}

/** The CPU time that all threads of this process have used, in user and kernel mode. */
export function cpuMicros(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}

export function quantile(values: readonly number[], share: number): number {
  const sorted = [...values].sort((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))]!;
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

/** Measures every side once in each round, in random order, so that none always pays for the same one's garbage. */
export async function interleave<Side extends string>(
  sides: Record<Side, () => Promise<number>>,
  rounds: number,
  warmUpRounds: number,
): Promise<Record<Side, number[]>> {
  const names = Object.keys(sides) as Side[];
  const results = Object.fromEntries(names.map((name) => [name, [] as number[]]));
  for (let round = -warmUpRounds; round < rounds; round++) {
    const order = names.map((name) => ({ name, rank: Math.random() }));
    for (const { name } of order.sort((a, b) => a.rank - b.rank)) {
      const value = await sides[name]();
      if (round >= 0) results[name]!.push(value);
    }
  }
  return results as Record<Side, number[]>;
}

/** The median over the rounds of a comparison within each round. */
export function paired(
  a: readonly number[],
  b: readonly number[],
  compare: (a: number, b: number) => number,
): number {
  return median(a.map((value, round) => compare(value, b[round]!)));
}

export function collectGarbage(): void {
  if (!globalThis.gc) throw new Error('Run the benchmark with "npm run bench".');
  globalThis.gc();
}

export function figure(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}
