import { Command, InvalidArgumentError } from 'commander';
import type { GatewayOptions } from '../../supergraph/gateway';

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

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Expected a number from 0 to 65535.');
}
