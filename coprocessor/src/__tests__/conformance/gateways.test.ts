import { conformance } from './conformance';
import { GATEWAYS } from './hosts';

conformance(GATEWAYS);
