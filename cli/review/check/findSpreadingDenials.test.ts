import { policyWith } from '../__tests__/graphs';
import { findSpreadingDenials } from './findSpreadingDenials';

/** What each finding says is taken along. */
const losses = (sdl: string, options = {}) =>
  Object.fromEntries(
    findSpreadingDenials(policyWith(sdl, options)).map(({ coordinate, message }) => [
      coordinate,
      /take along: (.*?)\. Make/.exec(message)![1],
    ]),
  );
const on = (rule: string, onDeny: string) => `@authz(rules: [${rule}], onDeny: "${onDeny}")`;
const phone = (users: string, field: string) =>
  `type Query { org: Org } type Org { users: ${users} } type User { phone${field} }`;

test('names the rule, what goes with the field, and the fix', () => {
  const [finding] = findSpreadingDenials(
    policyWith(phone('[User!]!', `: String! ${on('A', 'hide')}`)),
  );
  expect(finding).toMatchObject({
    severity: 'warning',
    kind: 'denial-spreads',
    coordinate: 'User.phone',
  });
  expect(finding.message).toBe(
    'String! cannot hold the null of a denial by A (hide). That can take along: the whole list ' +
      'Org.users, the User that holds it, the Org that holds it. Make the field nullable, or use redact.',
  );
});

test.each([
  ['[User]!', `: ID! ${on('A', 'mask')}`, 'the User that holds it'],
  ['[User!]', `: ID! ${on('Owns', 'filter')}`, 'the whole list Org.users, the User that holds it'],
  ['User!', `: ID! ${on('A', 'mask')}`, 'the User that holds it, the Org that holds it'],
  ['User', `(raw: Int ${on('A', 'mask')}): ID!`, 'the User that holds it'],
  ['[User!]!', `: ID ${on('A', 'mask')}`, undefined],
  ['[User!]!', `: [ID!] ${on('A', 'mask')}`, undefined],
  ['[User!]!', `: ID! ${on('A', 'reject')}`, undefined],
  ['[User!]!', `: ID! ${on('Public', 'mask')}`, undefined],
  ['[User!]!', ': ID! @authz(rules: [A], redact: "Last4")', undefined],
  ['[User!]!', ': ID! @authz(rules: [A], onDeny: "mask", dryRun: true)', undefined],
])('users: %s with phone%s', (users, field, expected) => {
  expect(losses(phone(users, field))).toEqual({ 'User.phone': expected });
});

test.each([
  ['[Doc!]', on('Owns', 'mask'), 'the whole list Query.docs'],
  ['[Doc!]!', on('Owns', 'hide'), 'all data of the response, the whole list Query.docs'],
  ['[Doc]!', on('A', 'filter'), 'all data of the response'],
  ['[Doc!] @authz(onDeny: "mask")', on('Owns', 'reject'), 'the whole list Query.docs'],
  ['[Any!]', on('A', 'mask'), 'the whole list Query.docs'],
  ['[Doc!]', on('A', 'mask'), undefined],
  ['[Doc]!', on('Owns', 'mask'), undefined],
  ['[Doc!]!', on('Owns', 'filter'), undefined],
  ['[Any!]!', on('A', 'filter'), undefined],
  ['[Doc!]! @authz(onDeny: "filter")', on('Owns', 'mask'), undefined],
  ['Doc! @authz(onDeny: "reject")', on('Owns', 'mask'), undefined],
])('docs: %s, where a Doc has %s', (docs, rule, expected) => {
  const sdl = `type Query { docs: ${docs} } type Doc ${rule} { id: ID } union Any = Doc`;
  expect(losses(sdl)).toEqual({ 'Query.docs': expected });
});

test('filter drops the item that holds a denied object, which for an edge is what is meant', () => {
  const sdl = (list: string, type: string, field: string) =>
    `type Query { ${list}: ${type} } type Item { ${field}: Doc! } type Doc ${on('Owns', 'filter')} { id: ID }`;
  expect(losses(sdl('posts', '[Item!]!', 'author'))).toEqual({
    'Item.author': 'the Item that holds it, its item of Query.posts',
  });
  expect(losses(sdl('edges', '[Item!]!', 'node'))).toEqual({});
  expect(losses(sdl('edges', '[Item]', 'node'))).toEqual({ 'Item.node': 'the Item that holds it' });
  expect(losses(sdl('edges', '[Item]', 'node'), { dropEdges: true })).toEqual({});
});

test('follows input fields and cycles, and leaves out a mutation that is rejected', () => {
  expect(
    losses(`type Query { find(where: Where): Int! self: Loop }
      input Where { and: Where inner: Inner } input Inner { id: ID ${on('A', 'mask')} }
      type Loop { next: Loop! id: ID! ${on('A', 'mask')} }
      type Mutation { early: Int! ${on('A', 'mask')} late: Int! ${on('Owns', 'mask')} }`),
  ).toEqual({
    'Query.find': 'all data of the response',
    'Loop.id': 'the Loop that holds it',
    'Mutation.late': 'all data of the response',
  });
});

test('the baseline counts only where something is open to the callers that it denies', () => {
  const options = { baseline: { rules: ['A'] }, onDeny: 'mask' };
  const sdl = (mark: string) =>
    `type Query { me: User! plan: Plan ${mark} } type User { id: ID! } type Plan { cost: Int! }`;
  expect(losses(sdl(''), options)).toEqual({});
  expect(Object.keys(losses(sdl('@authz(public: true)'), options)).sort()).toEqual([
    'Plan.cost',
    'Query.me',
  ]);
});
