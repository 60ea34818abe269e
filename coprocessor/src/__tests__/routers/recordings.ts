import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Graph, HostFactory, Request } from '../conformance/Host';
import { coprocessorConfig, federate, headersFor } from '../conformance/setUp';
import { apolloStages, inMemory, type Exchange, type StageCaller } from '../fakeRouter';

const AGAIN = 'Record it again with: RECORD=1 npm run test:routers -- federation';

/** What the router was given to run, and what it sent to the coprocessor or gave back. */
interface Take {
  executed: Exchange['executed'];
  payloads?: any[];
  result?: Exchange['result'];
}

const fileOf = (router: string) => join(__dirname, `${router.split(' ')[0].toLowerCase()}.jsonl`);

const keyOf = ({ config, down = [] }: Graph, request: Request, user: any) =>
  JSON.stringify([config!.onDeny, user?.sub, down, request]);

const withoutOurs = (context: object) =>
  Object.fromEntries(Object.entries(context).filter(([key]) => !key.startsWith('authz::')));

/** The host, which also writes down what its real router did. */
export function recording(router: string, createHost: HostFactory): HostFactory {
  const takes = new Map<string, Take>();
  afterAll(() => {
    writeFileSync(fileOf(router), [...takes].map((take) => `${JSON.stringify(take)}\n`).join(''));
  });
  const create: HostFactory = async (graph) => {
    const host = await createHost(graph);
    return {
      close: host.close,
      async send(request, user) {
        const answer = await host.send(request, user);
        const { executed, calls, result } = host.last!;
        const payloads = calls.map(({ payload }) => ({
          ...payload,
          context: withoutOurs(payload.context),
        }));
        takes.set(keyOf(graph, request, user), {
          executed: executed && { query: executed.query, variables: executed.variables },
          ...(router === 'Hive Router' ? { payloads } : { result }),
        });
        return answer;
      },
    };
  };
  return Object.assign(create, createHost);
}

type Replay = (
  take: Take,
  call: StageCaller,
  sent: any,
  sdl: string,
) => Promise<Pick<Exchange, 'status' | 'body' | 'executed'>>;

/** A take holds only while today's code gives the router the same operation. */
function replaying(router: string, replay: Replay): HostFactory {
  return async (graph) => {
    const lines = readFileSync(fileOf(router), 'utf8').trimEnd().split('\n');
    const takes = new Map<string, Take>(lines.map((line) => JSON.parse(line)));
    const sdl = await federate(graph);
    const call = inMemory(coprocessorConfig(graph, sdl));
    return {
      async send(request, user) {
        const take = takes.get(keyOf(graph, request, user));
        if (!take) throw new Error(`This request is not in the recording. ${AGAIN}`);
        const { status, body, executed } = await replay(
          take,
          call,
          { ...request, headers: headersFor(user) },
          sdl,
        );
        if (JSON.stringify(executed) !== JSON.stringify(take.executed)) {
          throw new Error(`${router} would now run ${JSON.stringify(executed)}. ${AGAIN}`);
        }
        return { status, body };
      },
      close() {},
    };
  };
}

export const REPLAYED: Record<string, HostFactory> = {
  'Hive Router, replayed': replaying('Hive Router', async ({ payloads }, call) => {
    const ours = {};
    let executed: Exchange['executed'];
    for (const payload of payloads!) {
      const reply = await call({ ...payload, context: { ...payload.context, ...ours } });
      Object.assign(ours, reply.context);
      if (payload.stage === 'graphql.response') {
        const status = reply.control.break ?? payload.status_code;
        return { status, body: JSON.parse(reply.body ?? payload.body), executed };
      }
      if (reply.control.break) return { status: reply.control.break, body: reply.body, executed };
      const { query, variables } = { ...payload.body, ...reply.body };
      executed ??= { query, variables };
    }
    throw new Error(`The recording ends before the response. ${AGAIN}`);
  }),

  'Apollo Router, replayed': Object.assign(
    replaying('Apollo Router', ({ result }, call, sent, sdl) =>
      apolloStages(call, async () => result ?? { status: 500, chunks: [{}] }, sdl)(sent),
    ),
    { defers: true },
  ),
};
