import './productionMode';
import { checkIntrospection } from './checkIntrospection';
import { runOracle } from './runOracle';

test('with hideDenied, each caller gets a valid schema with just what the reference leaves', async () => {
  const tally = await runOracle({ cases: 120, seed: 1, check: checkIntrospection });
  expect(tally.rarerThan(1)).toEqual([]);
}, 300_000);
