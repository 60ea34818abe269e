import type { Command } from 'commander';
import type { DiffOptions } from '../review/diff/runDiff';
import { CONFIG_OPTION, reportCommand } from '../review/reportCommand';

export function diffCommand(): Command {
  return reportCommand('diff', async (options: DiffOptions, oldFile, newFile) => {
    const { runDiff } = await import('../review/diff/runDiff.js');
    return runDiff(options, oldFile, newFile);
  })
    .description('compare the policies of two supergraphs, failing where one got weaker')
    .argument('<old>', 'the earlier supergraph')
    .argument('<new>', 'the later supergraph')
    .option(...CONFIG_OPTION)
    .option('--old-config <file>', 'the config of the earlier supergraph (default: the same)')
    .option('--strict', 'fail on new unguarded fields too')
    .addHelpText(
      'after',
      '\nExit code: 1 if the policy got weaker, 2 if it could not run, else 0.',
    );
}
