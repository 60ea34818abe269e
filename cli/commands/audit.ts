import type { Command } from 'commander';
import type { AuditOptions } from '../review/audit/runAudit';
import { CONFIG_OPTION, reportCommand, SUPERGRAPH_OPTION } from '../review/reportCommand';

export function auditCommand(): Command {
  return reportCommand('audit', async (options: AuditOptions) => {
    const { runAudit } = await import('../review/audit/runAudit.js');
    return runAudit(options);
  })
    .description('list every field with what guards it, the unguarded ones first')
    .option(...CONFIG_OPTION)
    .option(...SUPERGRAPH_OPTION)
    .option('--html <file>', 'write the list as one searchable page')
    .option('--strict', 'fail if a field is unguarded')
    .option('--fail-on-blanket', 'fail if only the baseline or a wildcard guards a field')
    .addHelpText(
      'after',
      '\nExit code: 1 if --strict or --fail-on-blanket fails, 2 if it could not run, else 0.',
    );
}
