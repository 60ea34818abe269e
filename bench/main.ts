import { spawnSync } from 'node:child_process';
import { cpus, totalmem } from 'node:os';
import type { Row } from './measure';

const PARTS: Record<string, () => Promise<Row[]>> = {
  'in-process': async () => (await import('./inProcess.js')).inProcess(),
  throughput: async () => (await import('./throughput.js')).throughput(),
  latency: async () => (await import('./latency.js')).latency(),
  growth: async () => (await import('./growth.js')).growth(),
  memory: async () => (await import('./memory.js')).memory(),
};

/** Each part gets a fresh process, so that none inherits another's heap or compiled code. */
function runParts(names: string[]): void {
  const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown !== undefined) {
    console.error(`There is no part "${unknown}". There are: ${Object.keys(PARTS).join(', ')}.`);
    process.exit(2);
  }
  const memory = Math.round(totalmem() / 2 ** 30);
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, ${memory} GiB`);
  for (const name of names) {
    const env = { ...process.env, NODE_ENV: 'production', BENCH_PART: name };
    const { status } = spawnSync(process.execPath, ['--expose-gc', __filename], {
      env,
      stdio: 'inherit',
    });
    if (status !== 0) process.exitCode = 1;
  }
}

/** A wrong answer fails the run. A missed goal is reported, since a busy machine can cause one. */
async function printPart(name: string): Promise<void> {
  console.log(`\n${name}`);
  for (const { measure, figures, goal } of await PARTS[name]!()) {
    const verdict = goal ? `  [${goal.text}: ${goal.met ? 'met' : 'MISSED'}]` : '';
    console.log(`  ${measure}: ${figures}${verdict}`);
  }
}

const chosen = process.argv.slice(2);
if (process.env.BENCH_PART) void printPart(process.env.BENCH_PART);
else runParts(chosen.length > 0 ? chosen : Object.keys(PARTS));
