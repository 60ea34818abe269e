import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stringify } from 'yaml';
import { freePorts } from '../../../../supergraph/__tests__/freePorts';

export interface Router {
  url: string;
  close(): Promise<void>;
}

/** Neither router reports anything to its maker, and neither finds a key in the environment. */
export const ROUTER_ENV = { PATH: process.env.PATH, APOLLO_TELEMETRY_DISABLED: '1' };

/** The real Hive Router on loopback. `config` is merged into its top-level settings. */
export function startHive(
  supergraphSdl: string,
  config: object = {},
  env: object = {},
): Promise<Router> {
  return startRouter('hive_router', supergraphSdl, (folder, port) => ({
    config: {
      log: { level: 'error' },
      error_masking: { enabled: false },
      ...config,
      supergraph: { source: 'file', path: join(folder, 'supergraph.graphql') },
      http: { host: '127.0.0.1', port, workers: 1 },
    },
    args: [],
    env: { ...env, ROUTER_CONFIG_FILE_PATH: join(folder, 'router.yaml') },
    path: '/graphql',
    ready: '/readiness',
  }));
}

/** The real Apollo Router on loopback. It has no licence, so `config` must hold no coprocessor. */
export function startApollo(supergraphSdl: string, config: object = {}): Promise<Router> {
  return startRouter('router', supergraphSdl, (folder, port) => ({
    config: {
      include_subgraph_errors: { all: true },
      ...config,
      supergraph: { listen: `127.0.0.1:${port}`, introspection: true },
      health_check: { listen: `127.0.0.1:${port}` },
    },
    args: ['-c', join(folder, 'router.yaml'), '-s', join(folder, 'supergraph.graphql')],
    env: { APOLLO_ROUTER_LOG: 'error' },
    path: '/',
    ready: '/health',
  }));
}

interface Launch {
  config: object;
  args: string[];
  env: object;
  path: string;
  ready: string;
}

async function startRouter(
  command: string,
  supergraphSdl: string,
  describe: (folder: string, port: number) => Launch,
): Promise<Router> {
  assertInstalled(command);
  const folder = mkdtempSync(join(tmpdir(), 'authz-router-'));
  const [port] = await freePorts(1);
  const { config, args, env, path, ready } = describe(folder, port);
  writeFileSync(join(folder, 'supergraph.graphql'), supergraphSdl);
  writeFileSync(join(folder, 'router.yaml'), stringify(config));

  const child = spawn(command, args, { cwd: folder, env: { ...ROUTER_ENV, ...env } });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => (output = (output + chunk).slice(-4000)));
  }
  const exited = once(child, 'close');
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  const close = async () => {
    process.off('exit', kill);
    kill();
    await exited;
    rmSync(folder, { recursive: true, force: true });
  };

  const origin = `http://127.0.0.1:${port}`;
  for (let attempt = 0; attempt < 1200 && child.exitCode === null; attempt++) {
    const response = await fetch(origin + ready).catch(() => undefined);
    await response?.text();
    if (response?.ok) return { url: origin + path, close };
    await sleep(25);
  }
  await close();
  throw new Error(`${command} did not start:\n${output}`);
}

const installed = new Set<string>();

export function assertInstalled(command: string): void {
  if (installed.has(command)) return;
  if (spawnSync('sh', ['-c', `command -v ${command}`]).status !== 0) {
    throw new Error(`${command} is not on the PATH. Install it with: npm run routers:install`);
  }
  installed.add(command);
}
