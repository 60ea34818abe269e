import { Refresher } from './Refresher';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

it('renews in the last third of the lifetime, before it ends, until it is closed', async () => {
  const fetch = jest.fn(async () => true);
  const refresher = new Refresher(fetch, 60_000);
  await refresher.run();
  await jest.advanceTimersByTimeAsync(40_000);
  expect(fetch).toHaveBeenCalledTimes(1);
  await jest.advanceTimersByTimeAsync(10_000);
  expect(fetch).toHaveBeenCalledTimes(2);

  refresher.close();
  await jest.advanceTimersByTimeAsync(600_000);
  expect(fetch).toHaveBeenCalledTimes(2);
});
