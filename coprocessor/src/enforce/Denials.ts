import type { Denial } from '../rules/Expression';
import type { Budget } from '../support/Budget';
import { countBelow } from '../support/countBelow';
import { getOrCreate } from '../support/objects';
import { STEPS_PER_STACK } from './ExecutionResponse';
import { PathTree, toSegments, type Path, type Segment } from './paths';

export interface DenialCount {
  readonly denial: Denial;
  count: number;
}

const STEPS_PER_DENIAL = 5;

/** The denied values of one response. */
export class Denials {
  readonly tree = new PathTree<Denial>();
  first: Denial | undefined;
  /** Whether a denied value was fetched, so that an error could be about it. */
  anyFetched = false;
  private counts: Map<string, DenialCount> | undefined;
  private errors: Set<unknown> | undefined;
  private removed: Map<PathTree<Denial>, number[]> | undefined;

  constructor(private readonly budget: Budget) {}

  add(path: Path | undefined, denial: Denial, fetched: boolean): void {
    const segments = toSegments(path);
    // A rule that throws leaves an error of its own for each value.
    const isNew = !(this.errors ??= new Set()).has(denial.error) && this.errors.add(denial.error);
    this.budget.spend(STEPS_PER_DENIAL + segments.length + (isNew ? STEPS_PER_STACK : 0));
    this.tree.set(segments, denial);
    this.first ??= denial;
    this.anyFetched ||= fetched;
    const key = `${denial.coordinate} ${denial.attached} ${denial.rule} ${denial.inputFailed}`;
    getOrCreate((this.counts ??= new Map<string, DenialCount>()), key, () => ({ denial, count: 0 }))
      .count++;
  }

  /** Whether the value at `path` is denied, or lies in one that is. */
  covers(path: Path | undefined): boolean {
    if (!this.first) return false;
    const segments = toSegments(path);
    this.budget.spend(segments.length);
    return this.tree.covers(segments);
  }

  /** One entry for each coordinate, rule and cause. */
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
