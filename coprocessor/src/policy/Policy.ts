import type { ASTNode, GraphQLSchema } from 'graphql';
import type { CompiledRule, Expression, Leaf } from '../rules/Expression';
import type { Declaration, RuleSet } from '../rules/RuleSet';

/** What guards each coordinate of one schema. Compiled once, then only read. */
export interface Policy {
  /** The schema that clients see. */
  readonly schema: GraphQLSchema;
  readonly rules: RuleSet;
  /**
   * By coordinate: `Type`, `Type.field`, `Type.field(arg:)` or `Input.field`. Inheritance and
   * wildcards are resolved. An interface's entry holds what is certain for all its implementers.
   */
  readonly guards: ReadonlyMap<string, Guard>;
  /** Input object types that hold a guarded field at some depth. */
  readonly guardedInputTypes: ReadonlySet<string>;
  /** Every declaration, by the coordinate or wildcard that it was written on. */
  readonly attachments: ReadonlyMap<string, readonly Attachment[]>;
  /** Equal on two replicas only if they attach the same logic in the same places. */
  readonly fingerprint: string;
}

/** One `@authz`, `extensions` entry or `authSchema` entry. */
export interface Attachment {
  /** Where it was written: the guarded coordinate, an interface's, or a wildcard such as `*.id`. */
  readonly coordinate: string;
  readonly origin: 'directive' | 'extensions' | 'authSchema';
  readonly declaration: Declaration;
  /** The declaration as one line. */
  readonly text: string;
  readonly expression: Expression;
  readonly node: ASTNode | undefined;
}

/** The logic of a guard, shared by all coordinates that have the same attachments. */
export interface GuardLogic {
  readonly expression: Expression;
  readonly leaves: readonly Leaf[];
  readonly hasPreRules: boolean;
  readonly hasPostRules: boolean;
}

export interface Guard {
  readonly coordinate: string;
  readonly attachments: readonly Attachment[];
  readonly logic: GuardLogic;
  /** For each rule with a `selectionSet`, what it reads from the object type at hand. */
  readonly inputs: ReadonlyMap<CompiledRule, readonly RuleInput[]>;
}

/** One field of a rule's `selectionSet`. */
export interface RuleInput {
  /** The key under which the rule sees it. */
  readonly key: string;
  /** The field's own name, which differs from `key` under the rule's alias. */
  readonly name: string;
  /** Its source without an alias, such as `owner { id }`. */
  readonly text: string;
  /** No alias, argument or type condition here or below, so a client may have selected it too. */
  readonly plain: boolean;
  /** Under a type condition, so rightly absent from objects of other types. */
  readonly optional: boolean;
  readonly children: readonly RuleInput[] | undefined;
}
