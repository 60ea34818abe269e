#!/usr/bin/env node
import { Command } from 'commander';
import { gatewayCommand } from './commands/gateway';
import { composeCommand } from './commands/compose';
import { auditCommand } from './commands/audit';
import { checkCommand } from './commands/check';
import { diffCommand } from './commands/diff';
import { explainCommand } from './commands/explain';
import { initCommand } from './commands/init';
import { serveCommand } from './commands/serve';

const program = new Command('supergraph-authz')
  .description('Authorization for Apollo Federation')
  .showHelpAfterError('(add --help for usage)');

program.addCommand(serveCommand());
program.addCommand(gatewayCommand());
program.addCommand(composeCommand());
program.addCommand(initCommand());
program.addCommand(checkCommand());
program.addCommand(explainCommand());
program.addCommand(auditCommand());
program.addCommand(diffCommand());

program.parseAsync().catch((error: unknown) => {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exit(1);
});
