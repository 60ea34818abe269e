import { parse, validate } from 'graphql';
import { textStages, type ClientRequest, type Exchange, type TextStages } from '../../fakeRouter';
import { buildPolicy } from '../../oracle/buildPolicy';
import { compare, report } from '../../oracle/compare';
import { PRELUDE } from '../../oracle/generate/printTypes';
import { Reference, type Expectation } from '../../oracle/reference/Reference';
import { isForbidden, isSame } from '../../oracle/responses';
import type { Scenario } from '../../oracle/Scenario';
import type { Tally } from '../../oracle/Tally';
import { Bounds } from './Bounds';
import { FederatedWorld } from './FederatedWorld';
import { SUBGRAPHS } from './splitSchema';

/** Starts a router. Each request says what answers its stage calls: with nothing, it runs alone. */
export type RouterFactory = (supergraphSdl: string) => Promise<{
  send(request: ClientRequest, stages?: TextStages): Promise<Exchange>;
  /** Whether the response has a form in which this router is known to lose values in silence. */
  isKnownToLose?(calls: Exchange['calls']): boolean;
  close(): Promise<void>;
}>;

/** Where an allowed caller may get an error with us, and none without. Nothing else leaves then. */
const GAPS = [
  // Hive Router gives an interface's name for an aliased `__typename`. It is aliased only if the
  // client uses that key for another field.
  /holds an unknown __typename/,
  // Apollo Router fails a mutation whose every field is skipped, unless something is deferred.
  /empty query plan/,
];

const WARNING = 40;
const MODES = (['reject', 'mask', 'filter'] as const).map((onDeny) => ({ onDeny, dryRun: false }));

/**
 * Runs each request of a scenario through a router: alone, and then with us in each mode.
 *
 * Where nothing fails and the router alone answers as graphql-js does, the reference decides the
 * whole response. Elsewhere routers have errors and faults of their own, and the reference only
 * bounds it: no guarded mark, and no more data.
 */
export async function checkOnRouter(
  { world, operations }: Scenario,
  startRouter: RouterFactory,
  tally: Tally,
): Promise<void> {
  const reference = new Reference(world);
  const subgraphs = new FederatedWorld(world);
  const supergraphSdl = await subgraphs.start();
  let calls = new Set<string>();
  let logged: string[] = [];
  const policy = buildPolicy(world.policy, (call) => calls.add(call));
  const authenticate = (headers: any) => ({ sub: headers['x-caller'] });
  const logDestination = {
    write(line: string) {
      const { level, msg } = JSON.parse(line);
      if (level !== WARNING) logged.push(msg);
    },
  };
  const setups = MODES.map((mode) => ({
    mode,
    stages: textStages({
      ...policy,
      ...mode,
      supergraphSdl,
      authenticate,
      logLevel: 'info',
      logDestination,
    }),
  }));

  const router = await startRouter(supergraphSdl);
  try {
    for (const { query, operationName, requests } of operations) {
      const document = parse(query);
      if (validate(reference.schema, document).length > 0) continue;
      for (const request of requests) {
        const { caller, variables, data } = request;
        const down = data.seed % 6 === 0 ? [SUBGRAPHS[(data.seed / 6) % 3]] : [];
        const send = (stages?: TextStages) => {
          calls = new Set();
          logged = [];
          subgraphs.begin(data, down);
          return router.send(
            { query, operationName, variables, headers: { 'x-caller': caller } },
            stages,
          );
        };
        const expected = reference.expect(document, operationName, request);
        const alone = await send();
        tally.add({ 'not a case: the router alone refuses it': !('data' in alone.body) });
        if (!('data' in alone.body)) continue;

        const bounds = new Bounds(world, document, operationName, request, expected, alone);
        for (const { mode, stages } of setups) {
          const { status, body, executed, chunks, calls: stageCalls } = await send(stages);
          const outcome = {
            status,
            body,
            emitted: executed?.query,
            calls,
            fetched: new Set<string>(),
            logged,
          };
          // Hive Router can turn a valid selection on an interface into one that a subgraph refuses.
          const isMisplanned = /conflict because/.test(JSON.stringify(stageCalls[2]?.payload.body));
          const fails =
            isMisplanned || down.length > 0 || subgraphs.hasFailed || hasFailure(expected);
          const isExact =
            !fails && !router.isKnownToLose?.(stageCalls) && isSame(alone.body, expected.unguarded);
          const isGap = status >= 500 && GAPS.some((gap) => gap.test(JSON.stringify(body)));
          try {
            bounds.checkMarks(chunks ?? body, mode);
            if (isGap) expect(body.data).toBeUndefined();
            else if (isExact) compare(expected, outcome, mode);
            else bounds.checkOutcome(outcome, mode);
          } catch (error: any) {
            const facts = {
              schema: world.sdl.replace(PRELUDE, ''),
              ...{
                rules: world.policy.rules,
                policy: { ...world.policy, rules: undefined, directives: undefined },
                query,
              },
              request: { ...mode, operationName, ...request, down },
              emitted: executed,
              'unexpected rule calls': [...calls].filter((call) => !expected.calls.has(call)),
              'from the router': stageCalls.slice(2).map(({ payload }) => payload.body),
              'with us': chunks ?? body,
              alone: alone.chunks ?? alone.body,
              reference: expected[mode.onDeny].strict.result,
            };
            throw report(error, facts);
          }
          tally.add({
            cases: true,
            'known gap: a subgraph refused what the router sent it': isMisplanned,
            'known gap: the router could not plan or type it': isGap,
            'bound: exact': isExact,
            'the router alone differs from graphql-js, with no failure': !fails && !isExact,
            denied: body.errors?.some(isForbidden),
            'a post-exec rule ran': calls.size,
            'a resolver failed': subgraphs.hasFailed,
            'a subgraph was down': down.length,
            '@requires': !world.policy.strict && /«v_/.test(JSON.stringify(alone.body)),
            ...(query.includes('@defer') && {
              'came in chunks without us': alone.chunks!.length > 1,
              'came in chunks': chunks?.[1],
            }),
          });
        }
      }
    }
  } finally {
    await router.close();
  }
}

function hasFailure({ unguarded, hasFailedInput, losses }: Expectation): boolean {
  return Boolean(unguarded.errors) || hasFailedInput || losses.client || losses.input;
}
