import type {
  DirectiveNode,
  DocumentNode,
  FieldNode,
  FragmentDefinitionNode,
  FragmentSpreadNode,
  GraphQLCompositeType,
  GraphQLField,
  GraphQLInputType,
  InlineFragmentNode,
  OperationDefinitionNode,
  SelectionNode,
  SelectionSetNode,
  VariableDefinitionNode,
} from 'graphql';
import type { Guard, Policy, RuleInput } from '../policy/Policy';
import type { Denial, Verdict } from '../rules/Expression';

export type OnDeny = 'reject' | 'mask' | 'filter';

/** The one operation that a request runs, and the fragments that it reaches. */
export interface Operation {
  readonly document: DocumentNode;
  readonly definition: OperationDefinitionNode;
  readonly fragments: ReadonlyMap<string, FragmentDefinitionNode>;
}

/** All that can be known about an operation before a caller and variables arrive. */
export interface Plan {
  readonly policy: Policy;
  readonly onDeny: OnDeny;
  readonly operation: Operation;
  readonly variables: readonly Variable[];
  /** The variables that the response stage needs again. */
  readonly responseVariables: readonly Variable[];
  /** The variables that `@skip` and `@include` read. */
  readonly conditionVariables: readonly string[];
  readonly root: Selection;
  readonly rootCheck: Check | undefined;
  /** Indexed by `id`. */
  readonly checks: readonly Check[];
  readonly watch: Watch;
  /** Response keys that may hold something other than the plain field of that name. */
  readonly untrustedKeys: ReadonlySet<string>;
  readonly hasAliases: boolean;
  readonly rewrite: Rewrite | undefined;
  /** The number of sites and checks, as a measure of memory. */
  readonly size: number;
}

export interface Variable {
  readonly name: string;
  readonly type: GraphQLInputType;
  readonly node: VariableDefinitionNode;
}

/** A guard with one set of arguments. Equal checks in an operation are one object. */
export interface Check {
  readonly id: number;
  /** Absent when only the field's inputs are guarded. */
  readonly guard: Guard | undefined;
  /** Absent for a type, and for a field that takes no arguments. */
  readonly call: FieldCall | undefined;
}

export interface FieldCall {
  readonly coordinate: string;
  readonly definition: GraphQLField<unknown, unknown>;
  readonly node: FieldNode;
  readonly hasGuardedInputs: boolean;
}

/** By check id. A check beneath a skipped or denied field has none. */
export type Verdicts = ReadonlyArray<Verdict | undefined>;

/**
 * A selection set, read for the narrowest type that its objects are known to have. A fragment
 * has one selection for each such scope, however often it is spread, so selections form a DAG.
 */
export interface Selection {
  readonly node: SelectionSetNode;
  readonly scope: GraphQLCompositeType;
  readonly sites: readonly Site[];
  /** The sites with a check on or beneath them. */
  readonly guardedSites: readonly Site[];
  readonly height: number;
}

export type Site = FieldSite | FragmentSite;

interface SiteBase {
  readonly conditions: readonly Condition[];
  /** What the operation names here. A denial of one of these is a denial up front. */
  readonly named: readonly Check[];
  /** What applies only to the objects that come back. */
  readonly possible: readonly Check[];
}

export interface FieldSite extends SiteBase {
  readonly kind: 'field';
  readonly node: FieldNode;
  readonly key: string;
  readonly definition: GraphQLField<unknown, unknown> | undefined;
  /** By the parent's concrete type. Leaves out what `named` settles. */
  readonly fieldChecks: ReadonlyMap<string, Check>;
  /** By the value's concrete type. Leaves out what `named` settles. */
  readonly objectChecks: ReadonlyMap<string, Check>;
  readonly child: Selection | undefined;
}

export interface FragmentSite extends SiteBase {
  readonly kind: 'fragment';
  readonly node: InlineFragmentNode | FragmentSpreadNode;
  readonly child: Selection;
}

/** `@include` is `includeIf: true`, and `@skip` is `includeIf: false`. */
export interface Condition {
  readonly variable: string;
  readonly includeIf: boolean;
}

/** The parts of the document that the response stage has to look at, in any scope. */
export interface Watch {
  /** Selections with a response check on or beneath them. */
  readonly nodes: ReadonlySet<SelectionNode>;
  /** Fields whose objects have to be entered. */
  readonly entered: ReadonlySet<FieldNode>;
}

/** Changes to the client's document. They depend on the schema and the document alone. */
export interface Rewrite {
  /** Begins every name of ours, and occurs nowhere in the client's document. */
  readonly prefix: string;
  readonly addsFields: boolean;
  /** Whether a response check is impossible on the client's own text. */
  readonly required: boolean;
  readonly addsTypename: boolean;
  readonly typenameKey: string;
  readonly inputKeys: ReadonlyMap<RuleInput, string>;
  readonly addedByAlias: ReadonlyMap<string, AddedField>;
  readonly gates: readonly Gate[];
  readonly gateByNode: ReadonlyMap<SelectionNode, Gate>;
  /** Selections to add at the end of a selection set, as source. */
  readonly appended: ReadonlyMap<SelectionSetNode, ReadonlySet<string>>;
  /** Fragment definitions to add, as source. */
  readonly fragments: readonly string[];
  /** `@defer` and `@stream` to replace or, with `null`, to drop. */
  readonly directives: ReadonlyMap<DirectiveNode, DirectiveNode | null>;
  readonly unusedVariables: ReadonlySet<VariableDefinitionNode>;
}

/** A rule's input, fetched under one of our aliases. */
export interface AddedField {
  /** The object type that it is selected on. */
  readonly type: string;
  readonly input: RuleInput;
  /** What to say if its failure takes the object along. */
  readonly denial: Denial;
}

/** A Boolean variable of ours. It is true by default, and the request stage may set it false. */
export interface Gate {
  readonly variable: string;
  /** Whether it keeps a field that the client asked for from being fetched. */
  readonly hidesField: boolean;
  readonly isClosed: (verdicts: Verdicts) => boolean;
}
