import { buildSchema, GraphQLError, type GraphQLSchema } from 'graphql';
import type { Graph } from '../../conformance/Host';
import { federate } from '../../conformance/setUp';
import { load, readEntityMark, rootEntity, type Entity } from '../../oracle/data';
import type { DataSpec, World } from '../../oracle/Scenario';
import { splitSchema, SUBGRAPHS } from './splitSchema';

/** A generated world as three real subgraphs. They serve one request at a time. */
export class FederatedWorld {
  /** Whether a resolver has failed since `begin`. */
  hasFailed = false;
  private data!: DataSpec;
  private readonly schema: GraphQLSchema;
  private readonly graph: Graph;

  constructor(world: World) {
    this.schema = buildSchema(world.sdl, { assumeValid: true });
    // Strict mode would refuse an open field that requires a guarded one.
    const sdls = Object.entries(splitSchema(world.sdl)).map(([name, sdl]) => [
      name,
      world.policy.strict ? sdl.replace(/ @requires\(.*?\)|w: String @external/g, '') : sdl,
    ]);
    const { main, ...subgraphs } = Object.fromEntries(sdls);
    const find = ({ k }: any) => this.serve(readEntityMark(k)!.entity);
    const atRoot = (args: object, _: unknown, { parentType, fieldName }: any) =>
      this.field(rootEntity(parentType.name, this.data), fieldName, args);
    this.graph = {
      typeDefs: main,
      subgraphs,
      entities: Object.fromEntries(SUBGRAPHS.map((name) => [name, find])),
      root: new Proxy({}, { get: () => atRoot }),
      fetched: [],
      logs: [],
    };
  }

  /** Gives the supergraph. */
  start(): Promise<string> {
    return federate(this.graph);
  }

  begin(data: DataSpec, down: string[]): void {
    this.data = data;
    this.hasFailed = false;
    this.graph.down = down;
    this.graph.fetched.length = 0;
  }

  private field(parent: Entity, name: string, args: object): unknown {
    return this.serve(load(this.schema, this.data, parent, name, args));
  }

  private serve(value: any): any {
    if (Array.isArray(value)) return value.map((item) => this.serve(item));
    this.hasFailed ||= value instanceof GraphQLError;
    if (!value?.__typename) return value;
    const names = Object.keys((this.schema.getType(value.__typename) as any).getFields());
    const fields = names.map((name) => [name, (args: object) => this.field(value, name, args)]);
    return { __typename: value.__typename, ...Object.fromEntries(fields) };
  }
}
