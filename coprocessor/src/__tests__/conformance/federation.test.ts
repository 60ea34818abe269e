import { REPLAYED } from '../routers/recordings';
import { federation } from './federation';
import { GATEWAYS } from './hosts';

describe.each(Object.entries({ ...GATEWAYS, ...REPLAYED }))('%s', (_, createHost) => {
  federation(createHost);
});
