import { Command } from 'commander';
import { printLines, runToExit } from './runToExit';

/** What a command found, for programs and for people. */
export interface Report {
  readonly json: object;
  readonly lines: readonly string[];
  readonly failed: boolean;
}

const EXIT = { passed: 0, failed: 1, unable: 2 };

export const CONFIG_OPTION = [
  '-c, --config <file>',
  'TypeScript or JavaScript config (default: authz.config.*)',
] as const;

export const SUPERGRAPH_OPTION = [
  '-s, --supergraph <file>',
  "in place of the config's supergraph",
] as const;

/** A command that prints one report and exits, whatever the user's config has left open. */
export function reportCommand<Options>(
  name: string,
  run: (options: Options, ...operands: string[]) => Promise<Report>,
): Command {
  const command = new Command(name)
    .option('--json', 'print JSON')
    .showHelpAfterError('(add --help for usage)')
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? EXIT.passed : EXIT.unable));

  return command.action(() =>
    runToExit(async () => {
      const { json, lines, failed } = await run(command.opts() as Options, ...command.args);
      const output = command.opts().json ? JSON.stringify(json, null, 2).split('\n') : lines;
      return { output: printLines(output), exitCode: failed ? EXIT.failed : EXIT.passed };
    }, EXIT.unable),
  );
}
