import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stringify } from 'yaml';
import type { Processes } from './Processes';

export function findHiveRouter(): string | undefined {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  return folders.map((folder) => join(folder, 'hive_router')).find((file) => existsSync(file));
}

/** Its version and build profile, from the record that `cargo install` keeps. */
export function describeBuild(binary: string): string {
  const record = join(dirname(binary), '../.crates2.json');
  const { installs = {} } = JSON.parse(
    existsSync(record) ? readFileSync(record, 'utf8') : '{}',
  ) as {
    installs?: Record<string, { profile: string }>;
  };
  const found = Object.entries(installs).find(([crate]) => crate.startsWith('hive-router '));
  return found ? `${found[0].split(' ')[1]}, ${found[1].profile} profile` : 'unknown build';
}

/** Starts it on loopback, with no telemetry, and gives the URL that takes operations. */
export async function startHiveRouter(
  processes: Processes,
  binary: string,
  sdl: string,
  settings: object = {},
): Promise<string> {
  const port = await freePort();
  const config = stringify({
    ...settings,
    log: { level: 'error' },
    supergraph: { source: 'file', path: processes.write('graphql', sdl) },
    http: { host: '127.0.0.1', port, workers: 1 },
  });
  // With nothing else in its environment, it finds no token or address to report to.
  const env = { ROUTER_CONFIG_FILE_PATH: processes.write('yaml', config) };
  const child = processes.adopt(spawn(binary, { env, stdio: ['ignore', 'inherit', 'inherit'] }));

  const origin = `http://127.0.0.1:${port}`;
  for (let attempt = 0; attempt < 600 && child.exitCode === null; attempt++) {
    const response = await fetch(`${origin}/readiness`).catch(() => undefined);
    await response?.text();
    if (response?.ok) return `${origin}/graphql`;
    await sleep(50);
  }
  throw new Error(`${binary} did not start.`);
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
