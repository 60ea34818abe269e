import { setImmediate as nextTurn } from 'node:timers/promises';
import { Outbox } from './Outbox';

function outbox() {
  const written: string[] = [];
  const box = new Outbox();
  const handle = (name: string, characters: number) => {
    box.beforeWorkOn(characters);
    box.add(() => written.push(name));
  };
  return { written, handle };
}

test('the replies of one turn are written together at its end, in order and once', async () => {
  const { written, handle } = outbox();
  handle('a', 500);
  handle('b', 500);
  expect(written).toEqual([]);
  await nextTurn();
  expect(written).toEqual(['a', 'b']);
  handle('c', 500);
  await nextTurn();
  expect(written).toEqual(['a', 'b', 'c']);
});

test('no reply waits for a large payload, or for many small ones', async () => {
  const { written, handle } = outbox();
  handle('small', 500);
  handle('large', 1e6);
  expect(written).toEqual(['small']);
  handle('first', 40_000);
  expect(written).toEqual(['small']);
  handle('second', 40_000);
  expect(written).toEqual(['small', 'large', 'first']);
  await nextTurn();
  expect(written).toEqual(['small', 'large', 'first', 'second']);
});
