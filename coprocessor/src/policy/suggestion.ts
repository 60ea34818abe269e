import { suggestionList } from 'graphql/jsutils/suggestionList.js';

/** ` Did you mean "X"?` if some candidate is close to `name`, else the empty string. */
export function suggestion(name: string, candidates: Iterable<string>): string {
  const [closest] = suggestionList(name, [...candidates]);
  return closest === undefined ? '' : ` Did you mean "${closest}"?`;
}
