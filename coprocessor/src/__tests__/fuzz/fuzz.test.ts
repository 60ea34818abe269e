import { fuzzJson } from './fuzzJson';
import { fuzzState } from './fuzzState';
import { fuzzTrailer } from './fuzzTrailer';
import { runFuzzer, type Fuzzer } from './runFuzzer';

const outcomesOf = async (fuzzer: Fuzzer, cases: number) =>
  Object.keys(await runFuzzer(fuzzer, 1, (tried) => tried < cases)).sort();

test('JSON is read as JSON.parse reads it, and written back token for token', async () => {
  expect(await outcomesOf(fuzzJson, 3000)).toEqual(['marked', 'not JSON', 'past a limit', 'plain']);
});

test('a rewrite is recognised by its trailer, and no forgery is', async () => {
  expect(await outcomesOf(fuzzTrailer, 25)).toEqual([
    'no trailer',
    'refused',
    'the rewrite of another text',
  ]);
});

test('a damaged state is refused with its cause, or still denies', async () => {
  expect(await outcomesOf(fuzzState, 600)).toEqual(['masked', 'refused', 'sound']);
});
