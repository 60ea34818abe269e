import { apolloStages, callerOf, noStages } from '../../fakeRouter';
import { runOracle } from '../../oracle/runOracle';
import { apolloExecutor } from '../apolloExecutor';
import { hiveHost } from '../hiveHost';
import { startApollo } from '../startRouter';
import { checkOnRouter, type RouterFactory } from './checkOnRouter';

const cases = Number(process.env.ORACLE_CASES ?? 400);
// Few schemas exercise `@requires`. This seed reaches it within the default count on both routers.
const seed = Number(process.env.ORACLE_SEED ?? 2);

const hive: RouterFactory = async (sdl) => {
  const host = await hiveHost(sdl, undefined);
  return {
    send(request, stages) {
      host.stages = stages;
      return host.send(request);
    },
    isKnownToLose: (calls) => /\[(null,|\[\],)*\[/.test(calls[2]?.payload.body),
    close: host.close,
  };
};

const apollo: RouterFactory = async (sdl) => {
  const { url, close } = await startApollo(sdl);
  return {
    send: (request, stages) =>
      apolloStages(stages ? callerOf(stages) : noStages, apolloExecutor(url), sdl)(request),
    close,
  };
};

test.each([
  ['Hive Router', hive, 0],
  ['Apollo Router', apollo, 35],
])(
  'behind %s, the engine agrees with the reference on generated cases',
  async (name, startRouter, deferShare) => {
    const tally = await runOracle({
      ...{ cases, seed, isFederated: true, deferShare },
      check: (scenario, tally) => checkOnRouter(scenario, startRouter, tally),
    });
    process.stdout.write(`${name}, ORACLE_SEED=${seed}\n${tally}\n`);
    // Agreement would say little if the generators never reached something.
    const rare = tally
      .rarerThan(1)
      .filter((event) => !/known gap|router alone|came in chunks$/.test(event));
    expect(rare).toEqual([]);
  },
  120_000 + 500 * cases,
);
