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
