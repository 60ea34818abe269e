const { runInContext, runInNewContext } = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');

/** Fake timers and tests replace the first two on `globalThis`. The rest cannot be declared. */
const LEFT_ALONE = ['Date', 'console', 'eval', 'undefined', 'NaN', 'Infinity'];

const BUILT_INS = runInNewContext('Object.getOwnPropertyNames(globalThis)').filter(
  (name) => !LEFT_ALONE.includes(name),
);

/**
 * In Jest's sandbox, each read of a global such as `Object` or `Map` calls into C++ and then a
 * proxy, and V8 cannot optimise the code around it. A top-level binding of the same name is found
 * first, at no cost. So assigning to `globalThis.Map` in a test does not change what `Map` means.
 */
module.exports = class Environment extends TestEnvironment {
  constructor(...args) {
    super(...args);
    runInContext(`let { ${BUILT_INS.join()} } = this;`, this.context);
  }
};
