import { once } from 'node:events';
import { Agent, request, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';

const agent = new Agent({ keepAlive: true });

/** On `node:http`, which takes less from the servers' share of the machine than `fetch` does. */
export async function postJson(url: string, body: string, extra: object = {}): Promise<string> {
  const headers = { 'content-type': 'application/json', ...extra };
  const sent = request(url, { method: 'POST', agent, headers, timeout: 60_000 });
  sent.on('timeout', () => sent.destroy(new Error(`${url} did not answer.`))).end(body);
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  return text(response);
}
