import { buildSchema, executeSync, type DocumentNode, type GraphQLSchema } from 'graphql';
import { load, rootEntity } from '../data';
import type { Operation, World } from '../Scenario';
import { decideUpFront, type UpFront } from './decideUpFront';
import { findLosses, type Losses } from './findLosses';
import { Guards } from './Guards';
import { Referee, type Reasons } from './Referee';
import { Request } from './Request';
import { runGuarded, type GuardedRun } from './runGuarded';

export interface GuardedRuns {
  /** On the real schema: the data that the client has to get. */
  strict: GuardedRun;
  /** With nothing bubbling: every value and error that the client may get. */
  lenient: GuardedRun;
}

export interface Expectation {
  isMutation: boolean;
  unguarded: GuardedRun['result'];
  upFront: UpFront;
  /** The root type's rules, once the data is there. */
  rootDenial: Reasons;
  mask: GuardedRuns;
  filter: GuardedRuns;
  losses: Losses;
  calls: Set<string>;
  hasFailedInput: boolean;
  hasRefusedNull: boolean;
}

/** What docs/policy.md says a request gets. Nothing in this folder imports the engine. */
export class Reference {
  readonly schema: GraphQLSchema;
  private readonly nullableSchema: GraphQLSchema;
  private readonly guards: Guards;

  constructor(world: World) {
    this.schema = buildSchema(world.sdl);
    this.nullableSchema = buildSchema(world.nullableSdl, { assumeValid: true });
    this.guards = new Guards(this.schema, world.policy);
  }

  expect(
    document: DocumentNode,
    operationName: string | undefined,
    { caller, variables, data }: Operation['requests'][number],
  ): Expectation {
    const { schema, nullableSchema } = this;
    const request = new Request(schema, document, operationName, variables);
    const referee = new Referee(schema, this.guards, request, caller, data);
    const rootValue = rootEntity(request.rootType.name, data);
    const unguarded = executeSync({
      schema,
      document,
      operationName,
      variableValues: variables,
      rootValue,
      fieldResolver: (parent, args, _, { fieldName }) =>
        load(schema, data, parent, fieldName, args),
    });
    const run = (filter: boolean): GuardedRuns => ({
      strict: runGuarded(schema, referee, filter),
      lenient: runGuarded(nullableSchema, referee, filter),
    });
    const upFront = decideUpFront(referee);
    return {
      isMutation: request.operation.operation === 'mutation',
      unguarded: JSON.parse(JSON.stringify(unguarded)),
      upFront,
      rootDenial: upFront.selectsData ? referee.object(rootValue) : [],
      mask: run(false),
      filter: run(true),
      losses: findLosses(nullableSchema, referee),
      calls: referee.calls,
      hasFailedInput: referee.hasFailedInput,
      hasRefusedNull: referee.hasRefusedNull,
    };
  }
}
