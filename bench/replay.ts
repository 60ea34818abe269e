import { connect } from 'node:net';
import type { Call } from './recordStages';

const CONNECTIONS = 16;
const HEAD = 'POST / HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\n';

/** One operation's calls in order, each as an HTTP request and the body of its right reply. */
export type Script = readonly { readonly request: Buffer; readonly expected: Buffer }[];

export function toScript(calls: readonly Call[]): Script {
  return calls.map(({ payload, reply }) => ({
    request: Buffer.from(`${HEAD}content-length: ${Buffer.byteLength(payload)}\r\n\r\n${payload}`),
    expected: Buffer.from(reply),
  }));
}

/** Sends each script once, on raw sockets so that the load costs little, and checks every reply. */
export async function replay(url: string, scripts: readonly Script[]): Promise<void> {
  const waiting = scripts.values();
  const port = Number(new URL(url).port);

  const drive = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const socket = connect({ host: '127.0.0.1', port, noDelay: true });
      let script: Script | undefined;
      let step = 0;
      let chunks: Buffer[] = [];
      let missing = 0;

      const sendNext = (): void => {
        if (!script || ++step === script.length) {
          script = waiting.next().value;
          step = 0;
        }
        if (script) socket.write(script[step]!.request);
        else socket.end(resolve);
      };
      socket.setTimeout(60_000, () => socket.destroy(new Error(`${url} did not answer in full.`)));
      socket.on('error', reject).on('end', () => reject(new Error(`${url} hung up.`)));
      socket.on('data', (chunk: Buffer) => {
        if (chunks.length === 0) {
          // Node writes a head in one piece, and loopback keeps it so.
          const end = chunk.indexOf('\r\n\r\n');
          missing = Number(/content-length: (\d+)/i.exec(chunk.toString('latin1', 0, end))?.[1]);
          chunk = chunk.subarray(end + 4);
        }
        chunks.push(chunk);
        if ((missing -= chunk.length) > 0) return;
        const body = Buffer.concat(chunks);
        chunks = [];
        if (body.equals(script![step]!.expected)) sendNext();
        else socket.destroy(new Error(`${url} gave a wrong reply: ${String(body).slice(0, 500)}`));
      });
      sendNext();
    });

  await Promise.all(Array.from({ length: CONNECTIONS }, drive));
}
