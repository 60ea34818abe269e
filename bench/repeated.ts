import assert from 'node:assert/strict';
import { assertRejected } from './assertRejected';
import type { Graph } from './Graph';
import { figure, type Row } from './measure';
import { overFloor, toOperation, type Operation } from './overFloor';
import { GUEST, READER, tokenFor } from './policies';
import { LAST_IS_FOREIGN, POSTS, postsQuery } from './posts';
import { Processes } from './Processes';
import { recordStages, type Recorded } from './recordStages';

interface Scenario {
  readonly measure: string;
  readonly goal: number;
  readonly query: string;
  readonly operationsPerRound: number;
  readonly checksResponse: boolean;
}

export function preExec(name: string): Promise<Row[]> {
  return repeated(name, {
    measure: 'CPU over the floor: a pre-exec rule, with a JWT',
    goal: 1.25,
    query: '{ total }',
    operationsPerRound: 1500,
    checksResponse: false,
  });
}

export function postExec(name: string, objects: number): Promise<Row[]> {
  return repeated(name, {
    measure: `CPU over the floor: also a post-exec rule on ${figure(objects)} objects`,
    goal: 1.75,
    query: postsQuery(objects),
    operationsPerRound: Math.round(160_000 / (objects + 200)),
    checksResponse: true,
  });
}

/** One operation and one token, again and again, so both are cached. */
function repeated(name: string, scenario: Scenario): Promise<Row[]> {
  const { measure, goal, query, operationsPerRound, checksResponse } = scenario;
  return Processes.during(async (processes) => {
    const ours = await processes.serve(POSTS.sdl, 'POSTS_POLICY');
    const servers = { ours, ...(await processes.floors('floor')) };
    const record = (graph: Graph, token: string): Promise<Recorded> =>
      recordStages(ours.call, graph, query, token);

    const token = tokenFor(READER);
    const assertDenies = async (): Promise<void> => {
      assertRejected((await record(POSTS, tokenFor(GUEST))).response);
      if (checksResponse) assertRejected((await record(LAST_IS_FOREIGN, token)).response);
    };
    await assertDenies();
    const { calls, rewritten, response } = await record(POSTS, token);
    assert.equal(response, POSTS.answer(query));
    assert.equal(rewritten.includes('ownerId'), checksResponse);

    const round = Array<Operation>(operationsPerRound).fill(toOperation(calls));
    const nextRound = (): Promise<Operation[]> => Promise.resolve(round);
    const rows = await overFloor({ name, measure, goal, servers, nextRound });
    // A verdict kept from the load would show here.
    await assertDenies();
    return rows;
  });
}
