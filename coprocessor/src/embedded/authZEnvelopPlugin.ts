/* eslint-disable @typescript-eslint/no-explicit-any -- Envelop types these functions with any */
import type { GraphQLSchema } from 'graphql';
import { EmbeddedEngine } from './EmbeddedEngine';
import type { IAuthZConfig } from './IAuthZConfig';
import { guardExecute } from './wrapExecuteFn';

type Execute = (args: any) => any;

/** The part of Envelop's `Plugin` that we fill in, so that its types are no dependency of ours. */
export interface AuthZEnvelopPlugin {
  onSchemaChange(event: { schema: any }): void;
  onExecute(event: { executeFn: Execute; setExecuteFn: (next: Execute) => void }): void;
  onSubscribe(event: { subscribeFn: Execute; setSubscribeFn: (next: Execute) => void }): void;
}

/** Enforces the policy in Envelop and Yoga. List it after plugins that replace the executor. */
export function authZEnvelopPlugin(config: IAuthZConfig): AuthZEnvelopPlugin {
  const engine = new EmbeddedEngine(config);
  return {
    onSchemaChange: ({ schema }) => void engine.load(schema as GraphQLSchema),
    onExecute: ({ executeFn, setExecuteFn }) => setExecuteFn(guardExecute(engine, executeFn)),
    onSubscribe: ({ subscribeFn, setSubscribeFn }) =>
      setSubscribeFn(guardExecute(engine, subscribeFn)),
  };
}
