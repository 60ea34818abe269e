// The least that any coprocessor on Node can cost: it parses each payload and enforces nothing.
import { leastReply } from './leastReply';
import { serveJson } from './serveJson';

serveJson(({ stage }: { stage: string }) => leastReply(stage));
