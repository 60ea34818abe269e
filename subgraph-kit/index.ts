export { authzDirectiveTypeDefs } from './authzSpec';
export { buildAuthzSubgraphSchema } from './buildAuthzSubgraphSchema';
export { withAuthzTypeDefs } from './withAuthzTypeDefs';
export type { AuthzSubgraphOptions } from './withAuthzTypeDefs';
