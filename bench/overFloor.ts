import { atMost, figure, interleave, median, paired, type Row } from './measure';
import { IS_PROFILED, scaled } from './options';
import type { Floors } from './Processes';
import type { Call } from './recordStages';
import { replay, toScript, type Script } from './replay';
import type { Server } from './Server';
import { leastReply } from './servers/leastReply';

const ROUNDS = scaled(21);
const WARM_UP_ROUNDS = scaled(10);
const PROFILED_ROUNDS = scaled(10);

/** The same calls for both sides, with the replies that each must give. */
export interface Operation {
  readonly ours: Script;
  readonly floor: Script;
}

export function toOperation(calls: readonly Call[]): Operation {
  const idle = calls.map(({ payload }) => {
    const { stage } = JSON.parse(payload) as { stage: string };
    return { payload, reply: leastReply(stage) };
  });
  return { ours: toScript(calls), floor: toScript(idle) };
}

interface Comparison {
  readonly name: string;
  readonly measure: string;
  readonly goal: number;
  readonly servers: Floors & { readonly ours: Server };
  /** The operations of one round. */
  readonly nextRound: () => Promise<readonly Operation[]>;
}

/** The CPU time of `serve` for each operation, over the floor's. */
export async function overFloor(comparison: Comparison): Promise<Row[]> {
  const { name, measure, goal, servers, nextRound } = comparison;
  // Made beforehand, so that making them does not compete with the servers.
  const prepare = async (count: number): Promise<(readonly Operation[])[]> => {
    const rounds: (readonly Operation[])[] = [];
    while (rounds.length < count) rounds.push(await nextRound());
    return rounds;
  };
  const rounds = await prepare(WARM_UP_ROUNDS + ROUNDS);
  const gauge = (server: Server, side: keyof Operation): (() => Promise<number>) => {
    let round = 0;
    return async () => {
      const scripts = rounds[round++]!.map((operation) => operation[side]);
      return (await server.cpuDuring(() => replay(server.url, scripts))) / scripts.length;
    };
  };
  const sides = {
    ours: gauge(servers.ours, 'ours'),
    floor: gauge(servers.floor, 'floor'),
    grouping: gauge(servers.grouping, 'floor'),
  };
  const { ours, floor, grouping } = await interleave(sides, ROUNDS, WARM_UP_ROUNDS);

  if (IS_PROFILED) {
    const scripts = (await prepare(PROFILED_ROUNDS)).flat().map((operation) => operation.ours);
    await servers.ours.profileDuring(name, () => replay(servers.ours.url, scripts));
  }
  const ratioTo = (other: number[]): number => paired(ours, other, (a, b) => a / b);
  const over = (other: number[]): Pick<Row, 'figure' | 'from'> => ({
    figure: ratioTo(other).toFixed(2),
    from: `${figure(median(ours))} µs beside ${figure(median(other))}`,
  });
  return [
    { measure, ...over(floor), goal: atMost(goal, ratioTo(floor)) },
    { measure: 'The same, if the floor groups its writes too', ...over(grouping) },
  ];
}
