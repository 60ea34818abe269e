#!/usr/bin/env node
import { Command } from 'commander';
import { messageOf } from '../coprocessor/src/support/messageOf';
import { auditCommand } from './commands/audit';
import { checkCommand } from './commands/check';
import { composeCommand } from './commands/compose';
import { devCommand } from './commands/dev';
import { diffCommand } from './commands/diff';
import { explainCommand } from './commands/explain';
import { gatewayCommand } from './commands/gateway';
import { initCommand } from './commands/init';
import { serveCommand } from './commands/serve';

const program = new Command('supergraph-authz')
  .description('Authorization for Apollo Federation')
  .showHelpAfterError('(add --help for usage)');

program.addCommand(initCommand());
program.addCommand(devCommand());
program.addCommand(composeCommand());
program.addCommand(checkCommand());
program.addCommand(serveCommand());
program.addCommand(gatewayCommand());
program.addCommand(explainCommand());
program.addCommand(auditCommand());
program.addCommand(diffCommand());

program.parseAsync().catch((error: unknown) => {
  console.error(`error: ${messageOf(error)}`);
  process.exit(1);
});
