import { federation } from '../conformance/federation';
import { ROUTERS } from './hosts';
import { recording } from './recordings';

describe.each(Object.entries(ROUTERS))('%s', (name, createHost) => {
  federation(process.env.RECORD ? recording(name, createHost) : createHost);
});
