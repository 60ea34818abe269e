import { Command } from 'commander';
import { parsePort } from '../../supergraph/parsePort';
import type { DevOptions } from '../dev/DevOptions';
import { CONFIG_OPTION } from '../review/reportCommand';

export function devCommand(): Command {
  return new Command('dev')
    .description('compose, serve and reload on each edit, with a page to try callers on')
    .option(...CONFIG_OPTION)
    .option('--subgraphs <file>', 'Rover-style list of subgraphs (default: supergraph.yaml)')
    .option('--router <file>', 'Apollo Router configuration (default: router.yaml, if present)')
    .option('--no-router', 'use built-in router settings')
    .option('-p, --port <number>', 'port of the gateway; 0 picks a free one', parsePort, 4000)
    .option('--page-port <number>', 'port of the query page; 0 picks a free one', parsePort, 4040)
    .action(async (options: DevOptions) => {
      // Only here, so that no other command has the code that makes up callers in its process.
      const { runDev } = await import('../dev/runDev.js');
      await runDev(options);
    });
}
