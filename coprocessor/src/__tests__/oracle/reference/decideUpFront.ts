import type { FieldNode } from 'graphql';
import type { Reasons, Referee } from './Referee';
import type { Scope } from './Request';

export interface UpFront {
  /** Every denial among the rules that the operation names. */
  reasons: Reasons;
  /** Those that reject the whole operation in every mode. */
  fatal: Reasons;
  /** Fields of named fragments that are denied in one scope and allowed in another. */
  shared: Set<FieldNode>;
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

  const reasons = [...fatal];
  const denied = new Set<FieldNode>();
  const allowed = new Set<FieldNode>();
  const visit = (scope: Scope) => {
    const { fields, types } = request.read(scope);
    reasons.push(...types.flatMap((type) => referee.typeUpFront(type)));
    for (const field of fields) {
      const named = referee.named(field);
      reasons.push(...named);
      (named.length > 0 ? denied : allowed).add(field.node);
      request.beneath(field).forEach(visit);
    }
  };
  visit(request.root);
  const shared = new Set([...denied].filter((node) => allowed.has(node)));
  return { reasons, fatal, shared, selectsData };
}
