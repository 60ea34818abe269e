import { writeFileSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import { resolve } from 'node:path';

/** Starts a CPU profile of this process. The result ends it, and writes `<name>.cpuprofile`. */
export async function startProfile(): Promise<(name: string) => Promise<void>> {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: 250 });
  await session.post('Profiler.start');
  return async (name) => {
    const { profile } = await session.post('Profiler.stop');
    session.disconnect();
    const file = resolve(`${name}.cpuprofile`);
    writeFileSync(file, JSON.stringify(profile));
    console.error(`Wrote ${file}`);
  };
}
