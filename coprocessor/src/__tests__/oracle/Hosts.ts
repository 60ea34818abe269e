import {
  buildSchema,
  execute,
  isObjectType,
  print,
  validate,
  type DocumentNode,
  type ExecutionArgs,
  type GraphQLSchema,
} from 'graphql';
import { wrapExecuteFn } from '../..';
import { restoreLocations } from '../../pipeline/restoreLocations';
import { fakeRouter, inMemory, toJson } from '../fakeRouter';
import { buildPolicy } from './buildPolicy';
import { load, rootEntity } from './data';
import { fetchKey } from './reference/runGuarded';
import type { DataSpec, Operation, World } from './Scenario';

export interface Mode {
  onDeny: 'reject' | 'mask' | 'filter';
  dryRun: boolean;
}

export interface Outcome {
  /** In-process execution has no status. */
  status?: number;
  body: any;
  /** The operation that was executed, if any. */
  emitted?: string;
  /** Whether the client got error locations in the rewritten text, which `body` has put right. */
  keptLocations?: boolean;
  /** By `fetchKey`. */
  fetched: Set<string>;
  /** The post-exec rules that ran, by `describeCall`. */
  calls: Set<string>;
  /** The messages of the log. */
  logged: string[];
}

export type Host = (
  operation: Operation,
  document: DocumentNode,
  request: Operation['requests'][number],
) => Promise<Outcome>;

/** The engine on one world's data. It serves one request at a time. */
export class Hosts {
  private readonly schema: GraphQLSchema;
  private readonly policy;
  private readonly texts = new WeakMap<DocumentNode, string>();
  private current!: { data: DataSpec } & Pick<Outcome, 'fetched' | 'calls' | 'logged'>;

  constructor(private readonly world: World) {
    this.schema = buildSchema(world.sdl, { assumeValid: true });
    for (const type of Object.values(this.schema.getTypeMap())) {
      if (!isObjectType(type) || type.name.startsWith('__')) continue;
      for (const field of Object.values(type.getFields())) {
        field.resolve = (source, args, _, info) => {
          const { data, fetched } = this.current;
          const parent = source ?? rootEntity(type.name, data);
          fetched.add(fetchKey(parent, info));
          return load(this.schema, data, parent, field.name, args);
        };
      }
    }
    this.policy = buildPolicy(world.policy, (call) => this.current.calls.add(call));
  }

  /** Behind the three stages. The router validates what it is given. */
  coprocessor(mode: Mode): Host {
    const supergraphSdl = this.world.sdl;
    const authenticate = (headers: any) => ({ sub: headers['x-caller'] });
    const logDestination = { write: (line: string) => this.logRecord(JSON.parse(line)) };
    const logging = { logLevel: 'info', logDestination } as const;
    const call = inMemory({ ...this.policy, ...mode, ...logging, supergraphSdl, authenticate });
    const send = fakeRouter(call, this.schema, { supergraphSdl });
    return async ({ query, operationName }, _, { caller, variables, data }) => {
      const trace = this.begin(data);
      const headers = { 'x-caller': caller };
      const exchange = await send({ query, operationName, variables, headers });
      const { status, executed, calls } = exchange;
      // With nothing to check the response stage is skipped, and locations stay in the rewrite.
      const isMoved = executed && executed.query !== query && calls.length < 3;
      const body = isMoved ? restoreLocations(exchange.body, executed.query, query) : exchange.body;
      const keptLocations = body !== exchange.body;
      return { status, body, emitted: executed?.query, keptLocations, ...trace };
    };
  }

  wrapExecuteFn(mode: Mode): Host {
    let emitted: string | undefined;
    const spy = (args: ExecutionArgs) => {
      emitted = this.validText(args.document);
      return execute(args);
    };
    const log = (_: object, message: string) => this.log(message);
    const logger = { info: log, warn() {}, error: log };
    const guarded = wrapExecuteFn(spy, { ...this.policy, ...mode, logger });
    return async ({ operationName }, document, { caller, variables, data }) => {
      const trace = this.begin(data);
      emitted = undefined;
      const result = await guarded({
        schema: this.schema,
        document,
        operationName,
        variableValues: toJson(variables),
        contextValue: { user: { sub: caller } },
      });
      return { body: toJson(result), emitted, ...trace };
    };
  }

  /** Warnings are advice on the policy, and begin with their coordinate. */
  private logRecord({ msg, coordinate }: any): void {
    if (!msg.startsWith(`${coordinate}: `)) this.log(msg);
  }

  private log(message: string): void {
    this.current?.logged.push(message);
  }

  private begin(data: DataSpec) {
    const trace = { fetched: new Set<string>(), calls: new Set<string>(), logged: [] };
    this.current = { data, ...trace };
    return trace;
  }

  private validText(document: DocumentNode): string {
    if (!this.texts.has(document)) {
      const [error] = validate(this.schema, document);
      if (error) throw new Error(`Invalid operation: ${error.message}\n${print(document)}`);
      this.texts.set(document, print(document));
    }
    return this.texts.get(document)!;
  }
}
