const HIDDEN_COMMENTS = new Set(['c2']);

/** Stands for a database outside the graph, in which moderators hide comments. */
export const moderation = {
  /** One query, however many ids: `SELECT id FROM hidden WHERE id = ANY($1)`. */
  findHidden(ids: readonly string[]): Promise<Set<string>> {
    return Promise.resolve(new Set(ids.filter((id) => HIDDEN_COMMENTS.has(id))));
  },
};
