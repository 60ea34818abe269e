import { Option, type Command } from 'commander';
import { ROUTER_FILES } from '../review/check/router/routerNames';
import type { InitOptions } from '../review/init/runInit';
import { reportCommand } from '../review/reportCommand';

export function initCommand(): Command {
  return reportCommand('init', async (options: InitOptions) => {
    const { runInit } = await import('../review/init/runInit.js');
    return runInit(options);
  })
    .description('write a starter authz.config.ts and router config here, overwriting nothing')
    .addOption(
      new Option('--router <name>', 'the router to write a config for')
        .choices(Object.keys(ROUTER_FILES))
        .default('apollo'),
    );
}
