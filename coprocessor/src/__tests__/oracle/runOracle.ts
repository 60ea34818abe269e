import fc from 'fast-check';
import { checkScenario } from './checkScenario';
import { report } from './compare';
import { scenarios, type Flavour } from './generate/scenarios';
import type { Scenario } from './Scenario';
import { Tally } from './Tally';

const OPERATIONS_PER_SCHEMA = 12;

export interface OracleOptions extends Flavour {
  check?: (scenario: Scenario, tally: Tally) => Promise<void>;
  cases: number;
  seed: number;
  /** Look for a smaller case that disagrees too. It takes minutes. */
  shrink?: boolean;
}

/** Checks at least `cases` cases, and throws the first disagreement with all that led to it. */
export async function runOracle({
  cases,
  seed,
  shrink,
  check = checkScenario,
  ...flavour
}: OracleOptions): Promise<Tally> {
  const tally = new Tally();
  const property = fc.asyncProperty(scenarios(OPERATIONS_PER_SCHEMA, flavour), (scenario) =>
    check(scenario, tally),
  );
  // The stacks of the many generated errors would take a good part of the time.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    // How many cases a schema gives is not known beforehand, so each is a run of its own.
    for (let round = Number(process.env.ORACLE_ROUND ?? 0); tally.get('cases') < cases; round++) {
      const options = { seed: seed * 100_000 + round, numRuns: 1, endOnFailure: !shrink };
      const run = await fc.check(property, options);
      if (run.failed) throw report(run.errorInstance as Error, { again: `ORACLE_ROUND=${round}` });
    }
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
  return tally;
}
