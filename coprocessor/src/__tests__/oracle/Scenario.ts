export type Connective = 'and' | 'or' | 'not';

export type OnDeny = 'reject' | 'filter' | 'mask' | 'hide';

/** The values of the config's `onDeny` that each request is sent under. */
export type ConfigOnDeny = Exclude<OnDeny, 'hide'>;

interface Body {
  isAsync: boolean;
  passRate: number;
  /** Its verdict depends on its parameter and on the place that names it. */
  isFactory?: boolean;
}

export type RuleSpec =
  | ({ kind: 'pre'; ignoresArguments?: boolean } & Body)
  | ({ kind: 'post'; on: 'type' | 'field'; selection?: string; nullable?: string[] } & Body)
  | { kind: Connective; operands: string[] };

/** A rule's name, or a factory's with a parameter. */
export type Use = string | Record<string, unknown>;

export type DeepComposite = { id?: Use } & { [op in Connective]?: DeepComposite[] };

/** The arguments of one `@authz`, or one `__authz` entry. */
export interface Declaration {
  rules?: Use[];
  compositeRules?: Array<{ [op in Connective]?: Use[] }>;
  deepCompositeRules?: DeepComposite[];
  onDeny?: OnDeny;
  redact?: string;
  dryRun?: boolean;
  public?: boolean;
}

/** Coordinates are `Type`, `Type.field` and `Type.field.argument`; `authSchema` may use `*`. */
export interface PolicySpec {
  strict?: boolean;
  rules: Record<string, RuleSpec>;
  directives: Record<string, Declaration[]>;
  authSchema: Record<string, Declaration>;
  /** It uses nothing that version 1.0 of the directive and its config lacked. */
  isReleased?: boolean;
  baseline?: Declaration;
  /** What the config's `attach` returns. */
  attached?: Record<string, Declaration>;
  dropEdges?: boolean;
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
