import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { postJson } from './postJson';
import type { StageCaller } from './recordStages';
import type { Question } from './servers/probe';

/** A Node server in a process of its own, with the probe loaded. */
export class Server {
  constructor(
    readonly url: string,
    private readonly child: ChildProcess,
  ) {}

  readonly call: StageCaller = (payload) => postJson(this.url, payload);

  /** The server's CPU time in µs while `work` runs. */
  async cpuDuring(work: () => Promise<unknown>): Promise<number> {
    const before = await this.ask({ ask: 'cpu' });
    await work();
    return (await this.ask({ ask: 'cpu' })) - before;
  }

  async profileDuring(name: string, work: () => Promise<unknown>): Promise<void> {
    await this.ask({ ask: 'startProfile' });
    await work();
    await this.ask({ ask: 'endProfile', name });
  }

  private async ask(question: Question): Promise<number> {
    this.child.send(question);
    const signal = AbortSignal.timeout(60_000);
    const [micros] = (await once(this.child, 'message', { signal })) as [number];
    return micros;
  }
}
