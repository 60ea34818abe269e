export { startGateway } from './startGateway';
export type { GatewayOptions, RunningGateway } from './startGateway';
