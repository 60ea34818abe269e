/**
 * For a Node process that loads much code, runs it briefly and has no core to spare. V8's defaults
 * spend a third of its time on optimising and on collecting in parallel.
 */
module.exports = ['--no-turbo-inlining', '--single-threaded-gc', '--max-semi-space-size=64'];
