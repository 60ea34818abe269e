import { Command } from 'commander';

export function composeCommand(): Command {
  return new Command('compose')
    .description('compose subgraphs into a supergraph, failing if a rule would be lost')
    .option('-c, --config <file>', 'Rover-style list of subgraphs', 'supergraph.yaml')
    .option('-o, --output <file>', 'write the supergraph here instead of to standard output')
    .action(async ({ config, output }: { config: string; output?: string }) => {
      const { composeSupergraph, loadSubgraphs } =
        await import('../../supergraph/compose/index.js');
      const { writeAtomically } = await import('../../supergraph/files/writeAtomically.js');
      const supergraphSdl = composeSupergraph(await loadSubgraphs(config));
      if (output === undefined) process.stdout.write(supergraphSdl);
      else writeAtomically(output, supergraphSdl);
    });
}
