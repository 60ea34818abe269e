/* eslint-disable @typescript-eslint/no-explicit-any -- Envelop types these functions with any */
import type { GraphQLSchema } from 'graphql';
import { DocumentPipeline, type IAuthZConfig } from '../../pipeline/inProcess';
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
  const pipeline = new DocumentPipeline(config);
  return {
    onSchemaChange: ({ schema }) => void pipeline.load(schema as GraphQLSchema),
    onExecute: ({ executeFn, setExecuteFn }) => setExecuteFn(guardExecute(pipeline, executeFn)),
    onSubscribe: ({ subscribeFn, setSubscribeFn }) =>
      setSubscribeFn(guardExecute(pipeline, subscribeFn)),
  };
}
