import { conformance } from '../conformance/conformance';
import { ROUTERS } from './hosts';

conformance(ROUTERS);
