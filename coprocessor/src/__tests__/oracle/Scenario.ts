export type Connective = 'and' | 'or' | 'not';

export type RuleSpec =
  | { kind: 'pre'; isAsync: boolean; passRate: number }
  | { kind: 'post'; isAsync: boolean; passRate: number; on: 'type' | 'field'; selection?: string }
  | { kind: Connective; operands: string[] };

export type DeepComposite = { id?: string } & { [op in Connective]?: DeepComposite[] };

/** The arguments of one `@authz`, or one `__authz` entry. */
export interface Declaration {
  rules?: string[];
  compositeRules?: Array<{ [op in Connective]?: string[] }>;
  deepCompositeRules?: DeepComposite[];
}

/** Coordinates are `Type`, `Type.field` and `Type.field.argument`; `authSchema` may use `*`. */
export interface PolicySpec {
  rules: Record<string, RuleSpec>;
  directives: Record<string, Declaration[]>;
  authSchema: Record<string, Declaration>;
}

/** Percentages, and the seed from which every value follows. */
export interface DataSpec {
  seed: number;
  nulls: number;
  failures: number;
  nonNullFailures: number;
}

export interface World {
  /** The schema with its `@authz` directives. */
  sdl: string;
  /** The same types with every output nullable, so that nothing bubbles. */
  nullableSdl: string;
  policy: PolicySpec;
}

export interface Operation {
  query: string;
  operationName?: string;
  /** The requests that send this text. */
  requests: Array<{ caller: string; variables: Record<string, unknown>; data: DataSpec }>;
  /** Whether an alias takes the name of another field or of one that the engine adds. */
  hasCollision: boolean;
}

export interface Scenario {
  world: World;
  operations: Operation[];
}
