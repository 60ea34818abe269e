import '../oracle/productionMode';
import { fuzzJson } from './fuzzJson';
import { fuzzState } from './fuzzState';
import { fuzzTrailer } from './fuzzTrailer';
import { runFuzzer, type Fuzzer } from './runFuzzer';

// `npm run test:fuzz [json] [trailer] [state]`: the checks of fuzz.test.ts, for longer.
const FUZZERS: Record<string, Fuzzer> = { json: fuzzJson, trailer: fuzzTrailer, state: fuzzState };
const { FUZZ_SECONDS = '600', FUZZ_SEED = `${Date.now() % 1e9}` } = process.env;
if (!/^[1-9]\d*$/.test(FUZZ_SECONDS) || !/^\d+$/.test(FUZZ_SEED)) {
  throw new Error('FUZZ_SECONDS and FUZZ_SEED must be whole numbers, and the first above 0.');
}
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(FUZZERS);
if (!names.every((name) => Object.hasOwn(FUZZERS, name))) {
  throw new Error(`The fuzzers are: ${Object.keys(FUZZERS).join(', ')}.`);
}

async function main() {
  console.log(`FUZZ_SECONDS=${FUZZ_SECONDS} FUZZ_SEED=${FUZZ_SEED}`);
  for (const name of names) {
    const end = Date.now() + 1000 * Number(FUZZ_SECONDS);
    const started = process.cpuUsage();
    const outcomes = await runFuzzer(FUZZERS[name], Number(FUZZ_SEED), () => Date.now() < end);
    const cases = Object.values(outcomes).reduce((sum, count) => sum + count);
    const seconds = Math.round(process.cpuUsage(started).user / 1e6);
    console.log(`${name}: ${cases} cases in ${seconds} s of CPU time, no fault.`, outcomes);
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
