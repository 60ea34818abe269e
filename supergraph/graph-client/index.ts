export { createGraphClient } from './createGraphClient';
export type { GraphClient, GraphClientOptions, GraphRequestOptions } from './createGraphClient';
export { GraphClientError } from './GraphClientError';
