import type { EngineConfig } from '../../config';

export interface Graph {
  typeDefs: string;
  /** The fields of the root types. Below them, default resolvers read the objects. */
  root: Record<string, unknown>;
  /** Left out for a server with no authorization at all. */
  config?: EngineConfig;
  /** Gets the coordinate of each field that is resolved. */
  fetched: string[];
  logs: any[];
}

export interface Request {
  query: string;
  variables?: any;
  operationName?: string;
}

export interface Host {
  /** `user` becomes `context.user`. A host with no HTTP gives no status. */
  send(request: Request, user?: object): Promise<{ status?: number; body: any }>;
  close(): Promise<unknown> | void;
}

/** Rejects if the host refuses to start. */
export type HostFactory = (graph: Graph) => Promise<Host>;
