import type { Command } from 'commander';
import type { ExplainOptions } from '../review/explain/runExplain';
import { CONFIG_OPTION, reportCommand, SUPERGRAPH_OPTION } from '../review/reportCommand';

export function explainCommand(): Command {
  return reportCommand('explain', async (options: ExplainOptions, operation) => {
    const { runExplain } = await import('../review/explain/runExplain.js');
    return runExplain(options, operation);
  })
    .description('show which rules apply to an operation, and run the pre-exec ones')
    .argument('<operation>', 'GraphQL text, or a file that holds it')
    .option(...CONFIG_OPTION)
    .option(...SUPERGRAPH_OPTION)
    .option('--claims <json>', "the caller's claims, or a file (default: anonymous)")
    .option('--variables <json>', "the operation's variables, or a file")
    .option('--headers <json>', 'values for contextHeaders, or a file')
    .option('--operation-name <name>', 'the operation to explain, if there are several')
    .addHelpText('after', '\nExit code: 1 on a denial up front, 2 if it could not run, else 0.');
}
