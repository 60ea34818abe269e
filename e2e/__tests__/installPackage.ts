import { execFile } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { scratch } from '../../supergraph/__tests__/scratch';
import SHORT_RUN_FLAGS from '../../scripts/jest/shortRunFlags';
import { launch, ROOT } from './launch';

// npm passes its own settings down to scripts, and they would point a nested npm at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name),
  ),
);

export async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  return (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 1e8 })).stdout;
}

/** Runs the compiler. It checks every declaration that it reads, except TypeScript's own. */
export function compile(cwd: string, ...args: string[]) {
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const command = [...SHORT_RUN_FLAGS, tsc, '--skipDefaultLibCheck', ...args];
  return launch(process.execPath, command, { cwd }).exited;
}

/** The built package as a tarball. */
export async function packPackage(): Promise<string> {
  const folder = scratch();
  const listing = await run(
    ROOT,
    'npm',
    'pack',
    '--json',
    '--ignore-scripts',
    '--pack-destination',
    folder,
  );
  return join(folder, JSON.parse(listing.slice(listing.search(/^\[/m)))[0].filename);
}

/** The working tree, unbuilt, as the URL of a git repository of its own. */
export async function gitUrlOfPackage(): Promise<string> {
  const folder = scratch();
  const files = await run(
    ROOT,
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  );
  for (const file of files.split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
  await run(folder, 'git', 'init', '--quiet');
  await run(folder, 'git', 'add', '--all');
  await run(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@localhost',
    'commit',
    '--quiet',
    '--no-gpg-sign',
    '-m',
    'test',
  );
  return `git+file://${folder}`;
}

/** A new project outside the checkout, with `packages` installed and `files` in it. */
export async function installPackage(packages: string[], files: Record<string, string> = {}) {
  const folder = scratch({ 'package.json': '{ "private": true }', ...files });
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages);
  return folder;
}
