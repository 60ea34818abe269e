import type { Command } from 'commander';
import { reportCommand } from '../review/reportCommand';

export function initCommand(): Command {
  return reportCommand('init', async () => {
    const { runInit } = await import('../review/init/runInit.js');
    return runInit();
  }).description('write a starter authz.config.ts and router.yaml here, overwriting nothing');
}
