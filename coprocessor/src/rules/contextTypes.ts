/** A rule from `createRules<Context>()`. */
export interface NeedsContext<Context> {
  /** For the compiler only. */
  readonly '~context'?: (context: Context) => void;
}

/** `Rule`, marked with the context that it needs, if it needs any. */
export type Needing<Rule, Context> = unknown extends Context ? Rule : Rule & NeedsContext<Context>;

/** What all of `Rules` need together. It is a union of rules, or of lists of rules. */
export type ContextOf<Rules> = [
  MarkOf<Rules extends readonly (infer Item)[] ? Item : Rules>,
] extends [(context: infer Context) => void]
  ? Context
  : never;

type MarkOf<Rule> =
  Rule extends NeedsContext<infer Context>
    ? unknown extends Context
      ? never
      : (context: Context) => void
    : never;
