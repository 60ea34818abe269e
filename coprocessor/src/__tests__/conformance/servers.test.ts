import { conformance } from './conformance';
import { SINGLE_SERVERS } from './hosts';

conformance(SINGLE_SERVERS);
