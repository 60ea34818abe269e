import { dirname } from 'node:path';
import { Command } from 'commander';
import { runToExit, type Outcome } from '../review/runToExit';

interface ComposeOptions {
  readonly config: string;
  readonly output?: string;
  readonly check: boolean;
}

export function composeCommand(): Command {
  return new Command('compose')
    .description('compose subgraphs into a supergraph, failing if a rule would be lost or not hold')
    .option('-c, --config <file>', 'Rover-style list of subgraphs', 'supergraph.yaml')
    .option('-o, --output <file>', 'write the supergraph here instead of to standard output')
    .option('--no-check', 'do not run the authz.config.* that lies beside the list of subgraphs')
    .action((options: ComposeOptions) => runToExit(() => compose(options), 1));
}

async function compose({ config, output, check }: ComposeOptions): Promise<Outcome> {
  const { composeSupergraph, loadSubgraphs } = await import('../../supergraph/compose/index.js');
  const { writeAtomically } = await import('../../supergraph/files/writeAtomically.js');
  const { configIn } = await import('../loadConfig.js');
  const subgraphs = await loadSubgraphs(config);
  const supergraphSdl = composeSupergraph(subgraphs);
  const authzConfig = check ? configIn(dirname(config)) : undefined;
  if (authzConfig !== undefined) {
    const { checkComposed } = await import('../review/checkComposed.js');
    await checkComposed(authzConfig, supergraphSdl, subgraphs);
  }
  if (output !== undefined) writeAtomically(output, supergraphSdl);
  return { output: output === undefined ? supergraphSdl : '', exitCode: 0 };
}
