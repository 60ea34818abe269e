import { basename } from 'node:path';
import type { RouterName } from './routerNames';
import type { Lookup } from './values';

/** Keys that one router has and the other refuses. */
const OWN_KEYS: Record<RouterName, readonly string[]> = {
  apollo: [
    'apq',
    'authentication',
    'batching',
    'connectors',
    'coprocessor.client',
    'coprocessor.router',
    'coprocessor.supergraph',
    'health_check',
    'homepage',
    'include_subgraph_errors',
    'override_subgraph_url',
    'persisted_queries',
    'response_cache',
    'sandbox',
    'subscription',
    'supergraph.introspection',
    'supergraph.listen',
    'supergraph.query_planning',
  ],
  hive: [
    'coprocessor.protocol',
    'coprocessor.stages',
    'cors.enabled',
    'error_masking',
    'http',
    'introspection',
    'jwt',
    'laboratory',
    'log',
    'override_subgraph_urls',
    'persisted_documents',
    'query_planner',
    'response_extensions',
    'subscriptions',
    'supergraph.source',
    'traffic_shaping.router.dedupe',
    'websocket',
  ],
};

/** Tells which router a config is for by its keys, and by its name only where they do not say. */
export function detectRouter(get: Lookup, file: string): RouterName {
  const score = (router: RouterName): number =>
    OWN_KEYS[router].filter((key) => get(key) !== undefined).length;
  const lead = score('hive') - score('apollo');
  const isHive = lead === 0 ? /^router\.config\.|hive/i.test(basename(file)) : lead > 0;
  return isHive ? 'hive' : 'apollo';
}
