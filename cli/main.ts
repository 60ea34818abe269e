#!/usr/bin/env node
import { Command } from 'commander';

const program = new Command('supergraph-authz')
  .description('Authorization for Apollo Federation')
  .showHelpAfterError('(add --help for usage)');

program.parseAsync().catch((error: unknown) => {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exit(1);
});
