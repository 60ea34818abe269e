import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { parse } from 'yaml';
import { HIVE_COPROCESSOR_BLOCK } from '../../../../cli/review/init/starterRouters';
import type { ClientRequest, Exchange, TextStages } from '../fakeRouter';
import { startHive } from './startRouter';

export interface HiveHost {
  url: string;
  /** What answers the router's calls. With none, every stage changes nothing. */
  stages: TextStages | undefined;
  /** Every call since the last `send`. */
  calls: Exchange['calls'];
  send(request: ClientRequest & Record<string, any>, method?: 'GET' | 'POST'): Promise<Exchange>;
  close(): Promise<void>;
}

/** The real Hive Router with the block that `init` writes. `edit` may change its whole config. */
export async function hiveHost(
  supergraphSdl: string,
  stages: TextStages | undefined,
  edit: (config: any) => void = () => {},
): Promise<HiveHost> {
  const server = createServer(async (request, response) => {
    const payload = await text(request);
    const { status, json } = (await host.stages?.(payload)) ?? UNCHANGED;
    host.calls.push({ payload: JSON.parse(payload), reply: JSON.parse(json) });
    response.writeHead(status, { 'content-type': 'application/json' }).end(json);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { coprocessor } = parse(HIVE_COPROCESSOR_BLOCK);
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const config = { coprocessor: { ...coprocessor, url, timeout: '30s' } };
  edit(config);
  const closeServer = () => server.close().closeAllConnections();
  const router = await startHive(supergraphSdl, config).catch((error) => {
    closeServer();
    throw error;
  });

  const host: HiveHost = {
    url: router.url,
    stages,
    calls: [],
    async send({ headers, ...request }, method = 'POST') {
      const calls = (host.calls = [] as Exchange['calls']);
      const response = await fetch(
        method === 'GET' ? `${router.url}?${search(request)}` : router.url,
        {
          method,
          headers: { 'content-type': 'application/json', accept: 'application/json', ...headers },
          body: method === 'GET' ? undefined : JSON.stringify(request),
        },
      );
      const [first] = calls;
      const sent = first?.payload.stage === 'graphql.request' && first.reply.control === 'continue';
      const executed = sent ? { ...first.payload.body, ...first.reply.body } : undefined;
      return { status: response.status, body: JSON.parse(await response.text()), executed, calls };
    },
    async close() {
      await router.close();
      closeServer();
    },
  };
  return host;
}

const UNCHANGED = { status: 200, json: '{"version":1,"control":"continue"}' };

function search(request: object): URLSearchParams {
  const given = Object.entries(request).filter(([, value]) => value !== undefined);
  return new URLSearchParams(
    given.map(([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)]),
  );
}
