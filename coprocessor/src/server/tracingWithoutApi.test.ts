import { blog, breaks, passes } from '../__tests__/blog';

const mockLoads: string[] = [];
// prom-client needs the package too, so only our way of loading it is cut off.
jest.mock('node:module', () => ({
  ...jest.requireActual('node:module'),
  createRequire: () => (name: string) => {
    mockLoads.push(name);
    throw new Error(`Cannot find module '${name}'`);
  },
}));

test('the API is not looked for until an SDK is registered, and serving goes on without it', async () => {
  const { supergraphRequest, logs } = blog();
  const serves = async () => {
    const headers = { traceparent: [`00-${'a'.repeat(32)}-${'b'.repeat(16)}-01`] };
    expect(await supergraphRequest({ query: '{ open }' }, headers)).toEqual(passes());
    expect(await supergraphRequest({ query: '{ secret }' }, headers)).toEqual(
      breaks(403, 'FORBIDDEN'),
    );
    expect(logs.at(-1)).toMatchObject({ msg: 'denied', traceId: 'a'.repeat(32) });
  };
  await serves();
  expect(mockLoads).toEqual([]);

  const { NodeTracerProvider } = await import('@opentelemetry/sdk-trace-node');
  new NodeTracerProvider().register();
  await serves();
  expect(mockLoads).toEqual(['@opentelemetry/api']);
  expect(logs.filter(({ msg }) => msg.includes('npm install @opentelemetry/api'))).toHaveLength(1);
});
