import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

export const ROOT = join(__dirname, '../..');
export const CLI = join(ROOT, 'dist/cli/main.js');

// Several processes start for each file, on machines that may be busy.
jest.setTimeout(120_000);

/** For the example's processes: a busy machine is no reason for a stage or a rule to time out. */
export const PATIENT = { AUTHZ_COPROCESSOR_TIMEOUT: '30s', RULE_TIMEOUT_MS: '20000' };

export interface Launched {
  child: ChildProcess;
  exited: Promise<{ code: number | null; stdout: string; stderr: string }>;
  /** Resolves with the output so far once it holds `text`, and rejects if the process ends first. */
  printed(text: string): Promise<string>;
}

const kills: (() => Promise<unknown>)[] = [];

afterAll(() => Promise.all(kills.map((kill) => kill())));

/** Starts a process in the repository's root. It is killed when the test file ends. */
export function launch(command: string, args: string[], options: SpawnOptions = {}): Launched {
  const env = { ...process.env, ...options.env };
  const child = spawn(command, args, {
    cwd: ROOT,
    ...options,
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));

  let running = true;
  const exited = once(child, 'close').then(([code]) => {
    running = false;
    return { code, ...output };
  });
  kills.push(() => {
    if (running && options.detached) process.kill(-child.pid!, 'SIGKILL');
    else child.kill('SIGKILL');
    return exited;
  });

  const printed = (text: string) =>
    new Promise<string>((resolve, reject) => {
      const look = () => {
        if (!output.stdout.includes(text)) return;
        child.stdout.off('data', look);
        resolve(output.stdout);
      };
      child.stdout.on('data', look);
      look();
      exited.then(
        ({ stdout, stderr }) => reject(new Error(`${args.join(' ')} ended:\n${stdout}${stderr}`)),
        reject,
      );
    });
  return { child, exited, printed };
}
