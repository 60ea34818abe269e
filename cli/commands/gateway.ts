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
      for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void gateway.close());
    });
}
