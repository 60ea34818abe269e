import type { Entry, Group, Status } from './listCoordinates';

export interface RuleSummary {
  /** A factory has an entry for each parameter in use, such as `HasScope("read")`. */
  readonly name: string;
  readonly phase: 'pre' | 'post' | 'mixed';
  /** A composite's logic, or a ready rule as it was written. */
  readonly means: string | null;
  readonly selectionSet: string | null;
}

/** The policy of one supergraph, as `audit --json` prints it. */
export interface Audit {
  readonly supergraph: string;
  /** The SHA-256 of its text. */
  readonly schemaId: string;
  readonly onDeny: string;
  /** Its rules, as declared. */
  readonly baseline: string | null;
  readonly dropEdges: boolean;
  readonly hideDenied: boolean;
  readonly totals: Record<Status, number>;
  readonly groups: Record<Group, number>;
  readonly warnings: ReadonlyArray<{ coordinate: string; message: string }>;
  readonly coordinates: readonly Entry[];
  readonly rules: readonly RuleSummary[];
}

export const GROUP_TEXT: Record<Group, { title: string; meaning: string }> = {
  open: { title: 'Unguarded', meaning: 'Anyone can reach these without meeting a rule.' },
  blanket: {
    title: 'Blanket rule only',
    meaning:
      'Nobody chose a rule for these: they would be unguarded but for the baseline or a wildcard.',
  },
  public: {
    title: 'Public',
    meaning:
      'Open on purpose: they are marked public, or their rules admit everyone or only redact.',
  },
  indirect: {
    title: 'Guarded indirectly',
    meaning: 'Only rules on the way to them, or on the type that they return, can deny.',
  },
  guarded: { title: 'Guarded', meaning: 'A rule on them or on their type has to pass.' },
};
