import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { AuthzConfig } from '../coprocessor/src';
import { Server } from './Server';

const CLI = join(__dirname, '../cli/main.js');
const PROBE = join(__dirname, 'servers/probe.js');

export type Floors = Record<'floor' | 'grouping', Server>;

/** Servers on loopback, and a folder for their files. */
export class Processes {
  private readonly children: ChildProcess[] = [];
  private readonly folder = mkdtempSync(join(tmpdir(), 'authz-bench-'));
  private files = 0;

  /** Stops all that `body` started, however it ends. */
  static async during<T>(body: (processes: Processes) => Promise<T>): Promise<T> {
    const processes = new Processes();
    try {
      return await body(processes);
    } finally {
      const running = processes.children.filter((child) => child.kill('SIGKILL'));
      await Promise.all(running.map((child) => once(child, 'exit')));
      rmSync(processes.folder, { recursive: true });
    }
  }

  /** One of the benchmark's own, from `servers/`. */
  server(name: 'floor' | 'neverSeenFloor' | 'subgraph', ...args: string[]): Promise<Server> {
    return this.start(join(__dirname, `servers/${name}.js`), args);
  }

  /** A floor as it is, and the same with its writes grouped. */
  async floors(name: 'floor' | 'neverSeenFloor', ...args: string[]): Promise<Floors> {
    return {
      floor: await this.server(name, ...args),
      grouping: await this.server(name, ...args, '--group-writes'),
    };
  }

  /** `supergraph-authz serve`. `settings` go over the policy's own, and must fit in JSON. */
  serve(
    sdl: string,
    policy: 'POSTS_POLICY' | 'GITHUB_POLICY',
    settings: Partial<AuthzConfig> = {},
  ): Promise<Server> {
    const policies = JSON.stringify(join(__dirname, 'policies.js'));
    const own = JSON.stringify({ ...settings, supergraph: this.write('graphql', sdl) });
    const config = `module.exports = { ...require(${policies}).${policy}, ...${own} };`;
    return this.start(CLI, ['serve', '--config', this.write('cjs', config), '--port', '0']);
  }

  /** Has `child` stopped with the rest. */
  adopt(child: ChildProcess): ChildProcess {
    this.children.push(child);
    return child;
  }

  write(extension: string, content: string): string {
    const path = join(this.folder, `${this.files++}.${extension}`);
    writeFileSync(path, content);
    return path;
  }

  private start(script: string, args: string[]): Promise<Server> {
    const child = this.adopt(
      fork(script, args, {
        execArgv: ['--require', PROBE],
        stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
      }),
    );
    return new Promise((resolve, reject) => {
      child.stdout!.on('data', (chunk) => {
        const url = /"url":"([^"]+)".*listening/.exec(String(chunk))?.[1];
        if (url) resolve(new Server(url, child));
      });
      child.on('exit', () => reject(new Error(`${script} ended early.`)));
    });
  }
}
