export { composeSupergraph, composeUnchecked } from './composeSupergraph';
export { findLostRules, formatLostRule, type LostRule } from './findLostRules';
export { loadSubgraphs } from './loadSubgraphs';
export type { Subgraph } from './Subgraph';
