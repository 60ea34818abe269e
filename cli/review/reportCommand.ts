import { Command } from 'commander';
import { messageOf } from '../../coprocessor/src/support/messageOf';
import { printable } from './printable';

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

  return command.action(async () => {
    const { stdout, stderr } = process;
    const write = stdout.write.bind(stdout);
    // What the config and its rules print must not end up inside the report.
    stdout.write = stderr.write.bind(stderr);
    // A reader such as `head` may leave early, which does not change the result.
    stdout.on('error', () => {});
    const finish = (out: typeof write, lines: readonly string[], code: number): void =>
      void out(`${lines.map(printable).join('\n')}\n`, (error?: NodeJS.ErrnoException | null) =>
        process.exit(error && error.code !== 'EPIPE' ? EXIT.unable : code),
      );

    // Node would otherwise exit with 0 on a promise of the config's that never settles.
    process.once('beforeExit', () =>
      finish(stdout.write.bind(stdout), ['error: The config never finished loading.'], EXIT.unable),
    );
    try {
      const { json, lines, failed } = await run(command.opts() as Options, ...command.args);
      const output = command.opts().json ? JSON.stringify(json, null, 2).split('\n') : lines;
      finish(write, output, failed ? EXIT.failed : EXIT.passed);
    } catch (error) {
      finish(stderr.write.bind(stderr), `error: ${messageOf(error)}`.split('\n'), EXIT.unable);
    }
  });
}
