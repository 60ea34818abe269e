import { print, type DocumentNode } from 'graphql';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { parseDocument, type DocumentLimits } from '../../pipeline';
import { messageOf } from '../../support/messageOf';
import { sha256 } from '../../support/sha256';

const FORMAT = z.object({
  format: z.literal('apollo-persisted-query-manifest'),
  version: z.literal(1),
  operations: z.array(
    z.object({ id: z.string(), body: z.string(), clientName: z.string().nullish() }),
  ),
});

/** The router's persisted-query manifest. */
export class Manifest {
  private readonly bodies = new Map<string, string>();
  private readonly idsByText = new Map<string, string>();
  private readonly idsByMeaning = new Map<string, string>();
  private readonly lookups = new LRUCache<string, { id: string | undefined }>({ max: 1000 });

  /** Throws with the cause if `json` is not a manifest. */
  constructor(
    json: string,
    private readonly limits: DocumentLimits,
  ) {
    const parsed = FORMAT.safeParse(JSON.parse(json));
    if (!parsed.success) throw new Error(z.prettifyError(parsed.error));
    for (const { id, body, clientName } of parsed.data.operations) {
      try {
        const meaning = meaningOf(parseDocument(body, limits).document);
        // Which client is calling is not known where the rewrite happens, so the router keeps these.
        if (clientName == null) this.bodies.set(id, body);
        this.idsByText.set(body, id);
        this.idsByMeaning.set(meaning, id);
      } catch (error) {
        throw new Error(`Operation ${id}: ${messageOf(error)}`, { cause: error });
      }
    }
  }

  bodyOf(id: string): string | undefined {
    return this.bodies.get(id);
  }

  /** Like the router's safelist, it ignores white space, comments and the order of definitions. */
  idOf(text: string): string | undefined {
    const exact = this.idsByText.get(text);
    if (exact !== undefined) return exact;
    const key = sha256(text);
    let found = this.lookups.get(key);
    if (!found) {
      found = { id: this.idsByMeaning.get(meaningOf(parseDocument(text, this.limits).document)) };
      this.lookups.set(key, found);
    }
    return found.id;
  }
}

function meaningOf({ definitions }: DocumentNode): string {
  const printed = definitions.map((definition) => print(definition));
  return sha256(printed.sort().join('\n'));
}
