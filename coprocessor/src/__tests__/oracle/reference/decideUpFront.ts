import type { SelectionNode } from 'graphql';
import type { Reasons, Referee } from './Referee';
import type { Scope } from './Request';

export interface UpFront {
  /** Every denial among the rules that the operation names. */
  reasons: Reasons;
  /** Those that reject the whole operation in every mode. */
  fatal: Reasons;
  /** What is denied in one scope of a named fragment, and allowed where it is also spread. */
  shared: Set<SelectionNode>;
  /** False for an operation that only introspects. */
  selectsData: boolean;
}

/** "Named and possible rules" of docs/policy.md. */
export function decideUpFront(referee: Referee): UpFront {
  const { request } = referee;
  const rootFields = request.read(request.root).fields;
  const selectsData = rootFields.length > 0;
  const fatal = selectsData ? referee.typeUpFront(request.rootType) : [];
  if (request.operation.operation === 'mutation') {
    fatal.push(...rootFields.flatMap((field) => referee.named(field)));
  }

  const denied = verdicts(referee, request.root, false).filter(({ reasons }) => reasons.length > 0);
  const allowed = verdicts(referee, request.root, true).filter(({ reasons }) => !reasons.length);
  const shared = denied.filter(({ node }) => allowed.some((other) => other.node === node));
  return {
    reasons: [...fatal, ...denied.flatMap(({ reasons }) => reasons)],
    fatal,
    shared: new Set(shared.map(({ node }) => node)),
    selectsData,
  };
}

/** Every field and fragment in and beneath a scope, with what the rules that it names say. */
function verdicts(
  referee: Referee,
  scope: Scope,
  asWritten: boolean,
): Array<{ node: SelectionNode; reasons: Reasons }> {
  const { fields, fragments } = referee.request.read(scope, asWritten);
  return [
    ...fragments.map(({ node, named }) => ({
      node,
      reasons: named.flatMap((type) => referee.typeUpFront(type)),
    })),
    ...fields.flatMap((field) => [
      { node: field.node, reasons: referee.named(field) },
      ...referee.request.beneath(field).flatMap((inner) => verdicts(referee, inner, asWritten)),
    ]),
  ];
}
