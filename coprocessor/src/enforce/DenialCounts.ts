import type { Denial } from '../rules/Expression';
import { getOrCreate } from '../support/objects';

export interface DenialCount {
  readonly denial: Denial;
  count: number;
}

/** Denials for the log: one entry for each coordinate, rule, effect and cause. */
export class DenialCounts {
  private counts: Map<string, DenialCount> | undefined;

  add(denial: Denial): void {
    const { coordinate, attached, rule, effect, inputFailed } = denial;
    const key = `${coordinate} ${attached} ${rule} ${effect.action} ${effect.dryRun} ${inputFailed}`;
    this.counts ??= new Map();
    getOrCreate(this.counts, key, () => ({ denial, count: 0 })).count++;
  }

  all(): DenialCount[] {
    return this.counts ? [...this.counts.values()] : [];
  }
}
