import type { Denial } from '../rules/Expression';
import { getOrCreate } from '../support/objects';
import { PathTree, type Segment } from './paths';

export interface DenialCount {
  readonly denial: Denial;
  count: number;
}

/** The denied values of one response. */
export class Denials {
  readonly tree = new PathTree<Denial>();
  first: Denial | undefined;
  /** Whether a denied value was fetched, so that an error could be about it. */
  anyFetched = false;
  private counts: Map<string, DenialCount> | undefined;
  private removed: Map<PathTree<Denial>, number[]> | undefined;

  add(path: readonly Segment[], denial: Denial, fetched: boolean): void {
    this.tree.set(path, denial);
    this.first ??= denial;
    this.anyFetched ||= fetched;
    const key = `${denial.coordinate} ${denial.rule}`;
    getOrCreate((this.counts ??= new Map<string, DenialCount>()), key, () => ({ denial, count: 0 }))
      .count++;
  }

  /** One entry for each coordinate and rule. */
  summary(): DenialCount[] {
    return this.counts ? [...this.counts.values()] : [];
  }

  /** Where `path` is once denied list items are left out. */
  renumber(path: readonly Segment[]): Segment[] {
    let node: PathTree<Denial> | undefined = this.tree;
    return path.map((key) => {
      const shift = node && typeof key === 'number' ? countBelow(this.removedFrom(node), key) : 0;
      node = node?.children?.get(key);
      return shift === 0 ? key : (key as number) - shift;
    });
  }

  private removedFrom(list: PathTree<Denial>): number[] {
    this.removed ??= new Map();
    return getOrCreate(this.removed, list, () =>
      [...(list.children ?? [])]
        .filter(([, item]) => item.value)
        .map(([index]) => index as number)
        .sort((a, b) => a - b),
    );
  }
}

function countBelow(sorted: readonly number[], limit: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
