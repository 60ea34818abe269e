import { Option, type Command } from 'commander';
import type { DiffOptions } from '../review/diff/runDiff';
import { CONFIG_OPTION, reportCommand } from '../review/reportCommand';

export function diffCommand(): Command {
  return reportCommand('diff', async (options: DiffOptions, ...files) => {
    const { runDiff } = await import('../review/diff/runDiff.js');
    return runDiff(options, ...files);
  })
    .description('compare the policies of two versions, failing where one got weaker')
    .argument('[old]', "the earlier supergraph (default with --base: the earlier config's)")
    .argument('[new]', "the later supergraph (default with --base: the config's)")
    .option('--base <ref>', "compare with this git commit: its config, rules' code and supergraph")
    .option(...CONFIG_OPTION)
    .option('--old-config <file>', 'the config of the earlier supergraph (default: the same)')
    .option('--strict', 'fail on new unguarded fields too')
    .option('--fail-on-blanket', 'fail on new fields that only the baseline or a wildcard guards')
    .option('--allow-undecided-code', 'with --base, list code that cannot be compared, and pass')
    .addOption(new Option('--markdown', 'print Markdown, for a pull request').conflicts('json'))
    .addHelpText(
      'after',
      "\nExit code: 1 if the policy got weaker or a rule's code changed, 2 if it could not run, else 0.",
    );
}
