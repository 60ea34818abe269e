export { composeSupergraph, composeUnchecked } from './composeSupergraph';
export { findLostRules } from './findLostRules';
export { loadSubgraphs } from './loadSubgraphs';
export type { Subgraph } from './Subgraph';
