import { withGaps, type HostFactory } from '../conformance/Host';
import { coprocessorConfig, federate, headersFor } from '../conformance/setUp';
import { apolloStages, inMemory, noStages, textStages } from '../fakeRouter';
import { apolloExecutor } from './apolloExecutor';
import { hiveHost } from './hiveHost';
import { startApollo } from './startRouter';

const locations = "They point into the router's own operation to a subgraph, which has our fields.";
const mixedIntrospection = 'Apollo Router does not run such an operation.';

export const ROUTERS: Record<string, HostFactory> = {
  'Hive Router': withGaps({ locations }, async (graph) => {
    const sdl = await federate(graph);
    const hive = await hiveHost(sdl, graph.config && textStages(coprocessorConfig(graph, sdl)));
    return {
      async send(request, user) {
        const { status, body } = await hive.send({ ...request, headers: headersFor(user) });
        return { status, body };
      },
      close: hive.close,
    };
  }),

  'Apollo Router': withGaps({ locations, mixedIntrospection }, async (graph) => {
    const sdl = await federate(graph);
    const call = graph.config ? inMemory(coprocessorConfig(graph, sdl)) : noStages;
    const router = await startApollo(sdl);
    const route = apolloStages(call, apolloExecutor(router.url), sdl);
    return {
      async send(request, user) {
        const { status, body } = await route({ ...request, headers: headersFor(user) });
        return { status, body };
      },
      close: router.close,
    };
  }),
};
