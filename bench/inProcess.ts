import assert from 'node:assert/strict';
import * as graphqlAuthz from '@graphql-authz/core';
import {
  buildSchema,
  execute,
  parse,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLSchema,
} from 'graphql';
import { applyMiddleware } from 'graphql-middleware';
import { rule, shield } from 'graphql-shield';
import { wrapExecuteFn } from '../coprocessor/src';
import { figure, interleave, median, paired, type Row } from './measure';
import * as workload from './workload';
import type { Context, Post } from './workload';

type Run = (args: ExecutionArgs) => ExecutionResult | PromiseLike<ExecutionResult>;

const ROUNDS = 100;
/** About how many objects each side returns in one round. */
const OBJECTS_PER_ROUND = 15_000;

/** The time that each library adds to a bare `execute`, with one rule of each kind. */
export async function inProcess(): Promise<Row[]> {
  const sides = createSides();
  const rows: Row[] = [];
  for (const selected of [true, false]) {
    for (const count of [1, 100, 1000]) {
      const fields = selected ? 'id title ownerId' : 'id title';
      const document = parse(`{ posts(count: ${count}) { ${fields} } }`);
      const argsFor = (schema: GraphQLSchema, user?: Context['user']): ExecutionArgs => ({
        schema,
        document,
        contextValue: { user },
      });

      const expected = JSON.stringify(await execute(argsFor(sides.bare.schema)));
      for (const [name, { run, schema }] of Object.entries(sides)) {
        assert.equal(JSON.stringify(await run(argsFor(schema, workload.READER))), expected, name);
        if (name === 'bare') continue;
        for (const user of [undefined, workload.STRANGER]) {
          const denied = await Promise.resolve(run(argsFor(schema, user))).catch(() => undefined);
          assert.ok(!denied?.data, `${name} let a caller through`);
        }
      }

      const repeats = Math.ceil(OBJECTS_PER_ROUND / (count + 10));
      const timer =
        ({ run, schema }: Side) =>
        async (): Promise<number> => {
          const start = performance.now();
          for (let turn = 0; turn < repeats; turn++) await run(argsFor(schema, workload.READER));
          return ((performance.now() - start) * 1000) / repeats;
        };
      // What execution alone charges for the field that the rule reads.
      const withField = parse(`{ posts(count: ${count}) { id title ownerId } }`);
      const fetching: Side = {
        schema: sides.bare.schema,
        run: ({ schema, contextValue }) => execute({ schema, document: withField, contextValue }),
      };
      const { bare, ours, authz, shielded } = sides;
      const timers = {
        bare: timer(bare),
        ours: timer(ours),
        authz: timer(authz),
        shielded: timer(shielded),
        fetching: timer(fetching),
      };
      const times = await interleave(timers, ROUNDS, ROUNDS / 5);
      const added = (side: keyof typeof times): number =>
        paired(times[side], times.bare, (a, b) => a - b);
      const [us, them, shields] = [added('ours'), added('authz'), added('shielded')];
      rows.push({
        measure: `${figure(count)} ${count === 1 ? 'object' : 'objects'}, rule's field ${selected ? 'selected' : 'added'}`,
        figures:
          `bare ${figure(median(times.bare))} µs; we add ${figure(us)}, graphql-authz ${figure(them)} ` +
          `(ratio ${(us / them).toFixed(3)}), graphql-shield ${figure(shields)} (${(us / shields).toFixed(3)})` +
          (selected ? '' : `; of ours, ${figure(added('fetching'))} is executing the field`),
        goal: { text: 'ratios ≤ 0.1 and < 1', met: us <= them / 10 && us < shields },
      });
    }
  }
  return rows;
}

interface Side {
  readonly run: Run;
  readonly schema: GraphQLSchema;
}

function createSides(): Record<'bare' | 'ours' | 'authz' | 'shielded', Side> {
  const {
    RULES,
    AUTH_SCHEMA: authSchema,
    SELECTION_SET: selectionSet,
    isReader,
    canSee,
  } = workload;
  const build = (): GraphQLSchema => {
    const schema = buildSchema(workload.TYPE_DEFS);
    schema.getQueryType()!.getFields().posts!.resolve = (_, args: { count: number }) =>
      workload.posts(args);
    return schema;
  };
  const theirRules = {
    IsReader: graphqlAuthz.preExecRule()((context) => isReader(context as Context)),
    CanSee: graphqlAuthz.postExecRule({ selectionSet })((context, _, post) =>
      canSee(context as Context, post as Post),
    ),
  };
  const permissions = shield({
    Query: rule({ cache: 'contextual' })((_, __, context: Context) => isReader(context)),
    Post: rule()((post: Post, _, context: Context) => canSee(context, post)),
  });
  return {
    bare: { schema: build(), run: execute },
    ours: { schema: build(), run: wrapExecuteFn(execute, { rules: RULES, authSchema }) },
    authz: {
      schema: build(),
      run: graphqlAuthz.wrapExecuteFn(execute, { rules: theirRules, authSchema }),
    },
    shielded: { schema: applyMiddleware(build(), permissions), run: execute },
  };
}
