export { createAuthzen, type Authzen } from './createAuthzen';
export type { Entity, Question } from './model';
export type {
  AuthzenOptions,
  PostExecParameter,
  PreExecParameter,
  ResourceOptions,
} from './options';
