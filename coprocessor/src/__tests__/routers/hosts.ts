import { withGaps, type Host, type HostFactory } from '../conformance/Host';
import { coprocessorConfig, federate, headersFor } from '../conformance/setUp';
import {
  apolloStages,
  inMemory,
  noStages,
  textStages,
  type ClientRequest,
  type Exchange,
} from '../fakeRouter';
import { apolloExecutor } from './apolloExecutor';
import { hiveHost } from './hiveHost';
import { startApollo } from './startRouter';

const locations = "They point into the router's own operation to a subgraph, which has our fields.";
const mixedIntrospection = 'Apollo Router does not run such an operation.';

function hostOf(send: (request: ClientRequest) => Promise<Exchange>, close: Host['close']): Host {
  const host: Host = {
    async send(request, user) {
      const { status, body } = (host.last = await send({ ...request, headers: headersFor(user) }));
      return { status, body };
    },
    close,
  };
  return host;
}

const hive: HostFactory = async (graph) => {
  const sdl = await federate(graph);
  const router = await hiveHost(sdl, graph.config && textStages(coprocessorConfig(graph, sdl)));
  return hostOf(router.send, router.close);
};

const apollo: HostFactory = async (graph) => {
  const sdl = await federate(graph);
  const call = graph.config ? inMemory(coprocessorConfig(graph, sdl)) : noStages;
  const router = await startApollo(sdl);
  return hostOf(apolloStages(call, apolloExecutor(router.url), sdl), router.close);
};
apollo.defers = true;

export const ROUTERS: Record<string, HostFactory> = {
  'Hive Router': withGaps({ locations }, hive),
  'Apollo Router': withGaps({ locations, mixedIntrospection }, apollo),
};
