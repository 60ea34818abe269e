import { alignEntityErrors } from './alignEntityErrors';

const [book, film] = [{ __typename: 'Book' }, { __typename: 'Film' }];

function align(items: unknown[], sent: (typeof book)[]) {
  const errors = [{ message: 'failed', path: ['_entities', 1, 'owner'] }];
  return alignEntityErrors(errors, sent, ['items', '@'], [{ other: 1 }, { items }])[0]?.path;
}

test('keeps the index when every object was sent', () => {
  expect(align([book, null, book], [book, book])).toEqual(['_entities', 1, 'owner']);
});

test('counts the objects of other types', () => {
  expect(align([film, book, null, [film, book]], [book, book])).toEqual(['_entities', 3, 'owner']);
});

test('drops the index when it cannot tell which objects were sent', () => {
  expect(align([book, book, book], [book, book])).toEqual(['owner']);
});
