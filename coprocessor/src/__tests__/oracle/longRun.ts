import './productionMode';
import { runOracle } from './runOracle';

// `npm run test:oracle`: the same check as oracle.test.ts, for longer and from any seed.
const { ORACLE_CASES = '100000', ORACLE_SEED = `${Date.now() % 20_000}` } = process.env;
if (!/^[1-9]\d*$/.test(ORACLE_CASES) || !/^\d+$/.test(ORACLE_SEED)) {
  throw new Error('ORACLE_CASES and ORACLE_SEED must be whole numbers, and the first above 0.');
}

console.log(`ORACLE_CASES=${ORACLE_CASES} ORACLE_SEED=${ORACLE_SEED}`);
runOracle({
  cases: Number(ORACLE_CASES),
  seed: Number(ORACLE_SEED),
  shrink: Boolean(process.env.ORACLE_SHRINK),
}).then(
  (tally) => console.log(`${tally}\nAll agree, in ${Math.round(process.uptime())} s.`),
  (error) => {
    console.error(`${error.message}\n\nSet ORACLE_SHRINK=1 to look for a smaller case.`);
    process.exitCode = 1;
  },
);
