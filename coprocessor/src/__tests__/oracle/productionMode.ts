// Outside production, graphql-js looks for a second copy of itself on every type test.
// It reads this when it loads, so import this file first.
process.env.NODE_ENV = 'production';
