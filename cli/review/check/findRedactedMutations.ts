import type { Policy } from '../../../coprocessor/src/policy/Policy';
import type { Unplaced } from './Finding';

/** Finds `redact` on a root field of Mutation, where it does not do what it says. */
export function findRedactedMutations({ schema, guards }: Policy): Unplaced[] {
  const mutation = schema.getMutationType();
  return Object.keys(mutation?.getFields() ?? {}).flatMap((name) => {
    const coordinate = `${mutation!.name}.${name}`;
    return (guards.get(coordinate)?.attachments ?? [])
      .filter(({ effect }) => effect.action === 'redact')
      .map(({ text, hasPreRules, node }): Unplaced => {
        const cause = hasPreRules
          ? `A mutation never runs in order to be redacted, so a denial by ${text} before execution rejects the request.`
          : `${text} redacts the result only after the change is made.`;
        const message = `${cause} Remove redact, or return an object and redact a field of that.`;
        return { severity: 'warning', kind: 'redacted-mutation', coordinate, message, node };
      });
  });
}
