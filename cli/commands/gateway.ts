import { Command } from 'commander';
import type { GatewayOptions } from '../../supergraph/gateway';
import { parsePort } from '../../supergraph/parsePort';

export function gatewayCommand(): Command {
  return new Command('gateway')
    .description('run a local gateway that calls the coprocessor as Apollo Router does')
    .option('-s, --supergraph <file>', 'supergraph schema, watched', 'supergraph.graphql')
    .option('-c, --config <file>', 'Apollo Router configuration', 'router.yaml')
    .option('-p, --port <number>', 'in place of the port in supergraph.listen', parsePort)
    .option('--host <address>', 'in place of the host in supergraph.listen')
    .action(async (options: GatewayOptions) => {
      const { startGateway } = await import('../../supergraph/gateway/index.js');
      const gateway = await startGateway(options);
      // A request that was cut may still be waiting for a subgraph.
      const stop = (): void => void gateway.close().then(() => process.exit(0));
      process.on('SIGINT', stop).on('SIGTERM', stop);
    });
}
