const { default: JestSequencer } = require('@jest/test-sequencer');

/** Slowest first. */
const SLOW = [
  /e2e.package\.test/,
  /conformance.\w+\.test/,
  /e2e.(serve|dev|limits|faults|newUser|olderSetups)\.test/,
  /oracle\.test/,
  /[\\/]e2e[\\/]/,
  /[\\/]cli[\\/]/,
];

function rank({ path }) {
  const index = SLOW.findIndex((pattern) => pattern.test(path));
  return index === -1 ? SLOW.length : index;
}

/**
 * Until it has timed a run, Jest starts the largest files first. Our slowest are small, and one
 * that starts last leaves the other cores idle.
 */
module.exports = class Sequencer extends JestSequencer {
  sort(tests) {
    const sorted = super.sort(tests);
    const isTimed = sorted.every(({ duration }) => duration !== undefined);
    return isTimed ? sorted : sorted.sort((a, b) => rank(a) - rank(b));
  }
};
