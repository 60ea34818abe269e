import assert from 'node:assert/strict';
import * as graphqlAuthz from '@graphql-authz/core';
import { execute, parse, type ExecutionArgs, type ExecutionResult } from 'graphql';
import { postExecRule, preExecRule, wrapExecuteFn } from '../coprocessor/src';
import { atMost, cpuMicros, figure, interleave, median, paired, type Row } from './measure';
import { IS_PROFILED, scaled } from './options';
import { GUEST, isReader, POSTS_AUTH_SCHEMA, READER, type Context } from './policies';
import { postsSchema, type Post } from './posts';
import { startProfile } from './profile';

const ROUNDS = scaled(75);
const WARM_UP_ROUNDS = scaled(15);
const GOAL = 0.05;

type Run = (args: ExecutionArgs) => ExecutionResult | PromiseLike<ExecutionResult>;

const selectionSet = '{ ownerId archived }';
const canSee = ({ user }: Context, post: Post): boolean =>
  post.ownerId === user?.sub && !post.archived;

const SIDES: Record<'bare' | 'ours' | 'theirs', Run> = {
  bare: execute,
  ours: wrapExecuteFn(execute, {
    rules: {
      IsReader: preExecRule()(isReader),
      CanSee: postExecRule({ selectionSet })((context: Context, _, post: Post) =>
        canSee(context, post),
      ),
    },
    authSchema: POSTS_AUTH_SCHEMA,
    strict: true,
  }),
  theirs: graphqlAuthz.wrapExecuteFn(execute, {
    rules: {
      IsReader: graphqlAuthz.preExecRule()((context) => isReader(context as Context)),
      CanSee: graphqlAuthz.postExecRule({ selectionSet })((context, _, post) =>
        canSee(context as Context, post as Post),
      ),
    },
    authSchema: POSTS_AUTH_SCHEMA,
  }),
};

/** The CPU time that we add to a bare `execute`, as a share of what graphql-authz adds. */
export async function inProcess(name: string): Promise<Row[]> {
  const rows: Row[] = [];
  for (const objects of [1, 100, 1000]) rows.push(await compare(name, objects));
  return rows;
}

async function compare(name: string, objects: number): Promise<Row> {
  const schema = postsSchema();
  const document = parse(`{ posts(count: ${objects}) { id title ownerId archived } }`);
  const allowed = (): ExecutionArgs => ({ schema, document, contextValue: { user: READER } });
  const repeats = Math.ceil(6000 / (objects + 20));
  const gauge = (run: Run) => async (): Promise<number> => {
    const start = cpuMicros();
    for (let turn = 0; turn < repeats; turn++) await run(allowed());
    return (cpuMicros() - start) / repeats;
  };

  const { bare, ours, theirs } = SIDES;
  const gauges = { bare: gauge(bare), ours: gauge(ours), theirs: gauge(theirs) };
  const times = await interleave(gauges, ROUNDS, WARM_UP_ROUNDS);
  if (IS_PROFILED) {
    const endProfile = await startProfile();
    for (let round = 0; round < ROUNDS; round++) await gauges.ours();
    await endProfile(`${name}-${objects}`);
  }
  for (const run of [ours, theirs]) await assertEnforces(run, allowed());

  const added = (side: number[]): number => paired(side, times.bare, (a, b) => a - b);
  const [us, them] = [added(times.ours), added(times.theirs)];
  return {
    measure: `Share of graphql-authz's overhead at ${figure(objects)}, strict on`,
    figure: (us / them).toFixed(3),
    goal: atMost(GOAL, us / them),
    from: `${figure(us)} µs beside ${figure(them)}, on top of ${figure(median(times.bare))}`,
  };
}

async function assertEnforces(run: Run, allowed: ExecutionArgs): Promise<void> {
  assert.equal(JSON.stringify(await run(allowed)), JSON.stringify(await execute(allowed)));
  for (const change of [
    { contextValue: { user: GUEST } },
    { schema: postsSchema({ ownerId: 'u3' }) },
    { schema: postsSchema({ archived: true }) },
  ]) {
    // graphql-authz throws some of its denials.
    const { data, errors } = await Promise.resolve(run({ ...allowed, ...change })).catch(
      (error: Error) => ({ data: undefined, errors: [error] }),
    );
    assert.ok(!data, 'A denied caller got data.');
    assert.match(errors![0]!.message, /Unauthorized/);
  }
}
