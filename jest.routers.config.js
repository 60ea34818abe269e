// The tests that need the routers' binaries. `npm run routers:install` builds them.
module.exports = {
  ...require('./jest.config'),
  testMatch: ['**/*.routers.ts'],
  testTimeout: 120_000,
};
