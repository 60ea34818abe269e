// Preloaded into each Node server, so that the benchmark can ask about the process itself.
import { cpuMicros } from '../measure';
import { startProfile } from '../profile';

export type Question =
  { ask: 'cpu' } | { ask: 'startProfile' } | { ask: 'endProfile'; name: string };

let endProfile: (name: string) => Promise<void>;

/** Every answer is the CPU time used so far. */
async function answer(question: Question): Promise<void> {
  if (question.ask === 'startProfile') endProfile = await startProfile();
  if (question.ask === 'endProfile') await endProfile(question.name);
  process.send!(cpuMicros());
}

process.on('message', (question: Question) => void answer(question));
process.on('disconnect', () => process.exit(1));
