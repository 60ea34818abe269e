import { once } from 'node:events';
import { createServer } from 'node:net';

// A port that the system picked may be given to another test before its service has started. So
// these lie below the system's range, and each Jest worker has a block of its own.
const BLOCK = 500;
const first = 20_000 + (Number(process.env.JEST_WORKER_ID ?? 0) % 24) * BLOCK;
let next = Math.floor(Math.random() * BLOCK);

/** Ports for services that must know each other's addresses before they start. */
export async function freePorts(count: number): Promise<number[]> {
  const ports: number[] = [];
  for (let tried = 0; ports.length < count; tried++) {
    if (tried === BLOCK) throw new Error(`Too few of the ${BLOCK} ports from ${first} are free.`);
    const port = first + (next++ % BLOCK);
    if (await isFree(port)) ports.push(port);
  }
  return ports;
}

async function isFree(port: number): Promise<boolean> {
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch {
    return false;
  }
  await once(server.close(), 'close');
  return true;
}
