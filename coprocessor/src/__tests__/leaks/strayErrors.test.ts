import { WITHHELD } from '../../enforce/Failures';
import { ADMIN, blog, BOB } from '../blog';

const { begin, supergraphResponse } = blog({ onDeny: 'mask' });
const error = { message: 'The secret is 42', path: ['stats'] };

test('an error at an object may be about the field that was left out of it', async () => {
  const { entries } = await begin('{ stats { total secret } }', BOB);
  const { body } = await supergraphResponse(entries, {
    data: { stats: { total: 1 } },
    errors: [error],
  });
  expect(body.errors).toMatchObject([
    { message: WITHHELD, path: ['stats'] },
    { path: ['stats', 'secret'] },
  ]);
});

test('it is shown where nothing was left out', async () => {
  const { entries } = await begin('{ stats { total secret } post { owner } }', ADMIN);
  const data = { stats: { total: 1, secret: 42 }, post: { owner: 'bob' } };
  const { body } = await supergraphResponse(entries, { data, errors: [error] });
  expect(body.errors).toMatchObject([error, { path: ['post'] }]);
});

test.each([
  ['denied', '{ stats { total secret } }'],
  ['skipped', '{ stats { total ... @include(if: false) { secret } } }'],
  ['deeply skipped', '{ stats { total ... { secret @skip(if: true) } } }'],
  ['conditional', 'query($v: Boolean = false) { stats { total secret @include(if: $v) } }'],
])("a null of the client's own does not explain it, beside a %s field", async (_, query) => {
  const { entries } = await begin(query, BOB);
  const reply = await supergraphResponse(entries, {
    data: { stats: { total: null } },
    errors: [error],
  });
  expect(reply.body.errors[0]).toMatchObject({ message: WITHHELD, path: ['stats'] });
});

test("a null of the client's own explains it where nothing was left out", async () => {
  const { entries } = await begin('{ stats { total secret } post { owner } }', ADMIN);
  const data = { stats: { total: null, secret: 42 }, post: { owner: 'bob' } };
  const { body } = await supergraphResponse(entries, { data, errors: [error] });
  expect(body.errors).toMatchObject([error, { path: ['post'] }]);
});
