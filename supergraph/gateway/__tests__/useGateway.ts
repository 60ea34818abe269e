import { stringify } from 'yaml';
import { startGateway, type RunningGateway } from '..';
import { serveJson, type Received } from '../../__tests__/serveJson';
import { startLibrary, type Library } from '../../__tests__/startLibrary';

type Stage = 'RouterRequest' | 'SupergraphRequest' | 'SupergraphResponse';

interface Setup {
  /** What the coprocessor adds to a minimal reply, by stage. */
  replies?: Partial<Record<Stage, (payload: any, received: Received) => unknown>>;
  coprocessor?: object;
  router?: object;
  socket?: string;
  library?: Library;
}

export const STAGES = {
  router: { request: { body: true, path: true, context: 'all' } },
  supergraph: {
    request: { body: true, headers: true, method: true, context: 'all' },
    response: { body: true, context: 'all', status_code: true },
  },
};

/** Gives the tests of a file a way to start gateways between a scripted coprocessor and subgraphs. */
export function useGateway() {
  let shared: Promise<Library> | undefined;
  const running: RunningGateway[] = [];
  afterEach(() => Promise.all(running.splice(0).map((gateway) => gateway.close())));

  return async (setup: Setup = {}) => {
    const library = setup.library ?? (await (shared ??= startLibrary()));
    library.shelf.received.length = 0;
    library.loans.received.length = 0;

    const coprocessor = await serveJson(async (received) => {
      const { stage, control } = received.body;
      const reply = await setup.replies?.[stage as Stage]?.(received.body, received);
      return typeof reply === 'string'
        ? reply
        : { version: 1, stage, control, ...(reply as object) };
    }, setup.socket);
    const yaml = stringify({
      coprocessor: { url: coprocessor.url, timeout: '20s', ...STAGES, ...setup.coprocessor },
      ...setup.router,
    });
    const { supergraph } = library;
    const gateway = await startGateway({
      supergraph,
      config: { yaml },
      port: 0,
      logLevel: 'silent',
    });
    running.push(gateway);

    const send = async (path: string, init: RequestInit) => {
      const response = await fetch(gateway.url + path, init);
      const text = await response.text();
      return { status: response.status, headers: response.headers, text, body: JSON.parse(text) };
    };
    const json = { 'content-type': 'application/json' };
    return {
      ...library,
      gateway,
      coprocessor,
      send,
      payloads: () => coprocessor.received.map(({ body }) => body),
      stages: () => coprocessor.received.map(({ body }) => body.stage),
      post: (body: unknown, headers = {}) =>
        send('', {
          method: 'POST',
          headers: { ...json, ...headers },
          body: typeof body === 'string' ? body : JSON.stringify(body),
        }),
      get: (parameters: Record<string, string>, headers: Record<string, string> = json) =>
        send(`?${new URLSearchParams(parameters)}`, { headers }),
    };
  };
}

export function failure(status: number, code: string) {
  return { status, body: { errors: [{ extensions: { code } }] } };
}
