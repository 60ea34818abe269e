import { Random } from '../Random';

/** Tries one input, and names its kind of outcome. It throws if the outcome is wrong. */
export type Fuzzer = (random: Random, show: (input: string) => void) => string | Promise<string>;

/** Counts the outcomes. Each input has a seed of its own, counted up from `seed`. */
export async function runFuzzer(
  fuzzer: Fuzzer,
  seed: number,
  goesOn: (tried: number) => boolean,
): Promise<Record<string, number>> {
  const outcomes: Record<string, number> = {};
  for (let tried = 0; goesOn(tried); tried++) {
    let input = '';
    try {
      const outcome = await fuzzer(new Random(seed + tried), (text) => (input = text));
      outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    } catch (cause) {
      const shown = JSON.stringify(input.slice(0, 2000));
      throw new Error(`FUZZ_SEED=${seed + tried} fails on ${shown}\n${cause}`, { cause });
    }
  }
  return outcomes;
}
