import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { Agent, request, type IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';

const CLI = join(__dirname, '../cli/main.js');

/** Servers on loopback, and a folder for their files. */
export class Processes {
  private readonly children: ChildProcess[] = [];
  private readonly folder = mkdtempSync(join(tmpdir(), 'authz-bench-'));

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

  server(name: string): Promise<string> {
    return this.start(join(__dirname, 'servers.js'), name);
  }

  /** `supergraph-authz serve` on the workload's rules. */
  serve(sdl: string): Promise<string> {
    const supergraph = JSON.stringify(this.write('graphql', sdl));
    const workload = JSON.stringify(join(__dirname, 'workload.js'));
    const config = `module.exports = { ...require(${workload}).CONFIG, supergraph: ${supergraph} };`;
    return this.start(CLI, 'serve', '--config', this.write('cjs', config), '--port', '0');
  }

  gateway(sdl: string, yaml: string): Promise<string> {
    const files = [
      '--supergraph',
      this.write('graphql', sdl),
      '--config',
      this.write('yaml', yaml),
    ];
    return this.start(CLI, 'gateway', ...files, '--host', '127.0.0.1', '--port', '0');
  }

  private write(extension: string, content: string): string {
    const path = join(this.folder, `${this.children.length}.${extension}`);
    writeFileSync(path, content);
    return path;
  }

  private start(...args: string[]): Promise<string> {
    const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
    this.children.push(child);
    return new Promise((resolve, reject) => {
      child.stdout.on('data', (chunk) => {
        const url = /"url":"([^"]+)".*listening/.exec(String(chunk))?.[1];
        if (url) resolve(url);
      });
      child.on('exit', () => reject(new Error(`${args.join(' ')} ended early.`)));
    });
  }
}

const agent = new Agent({ keepAlive: true });

/** On `node:http`, which takes less from the servers' share of the machine than `fetch` does. */
export async function postJson(url: string, body: string, extra = {}): Promise<string> {
  const headers = { 'content-type': 'application/json', ...extra };
  const sent = request(url, { method: 'POST', agent, headers }).end(body);
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  return text(response);
}
