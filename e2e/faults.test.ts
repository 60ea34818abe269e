import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../supergraph/__tests__/eventually';
import { scratch } from '../supergraph/__tests__/scratch';
import { exampleFile } from '../supergraph/example/exampleFile';
import { writeAtomically } from '../supergraph/files/writeAtomically';
import { ComposeStack } from './__tests__/ComposeStack';
import {
  DRAFT_TITLE,
  READ_DRAFT,
  allowed,
  get,
  post,
  type Outcome,
} from './__tests__/exampleRequests';
import { startBalancer } from './__tests__/startBalancer';

const CLIENTS = 4;
const REQUESTS_PER_PHASE = 60;
const MAX_REQUESTS = 20_000;
const MAX_MS = 90_000;

/** What the reader may never see, and requests from the reader that each ask for some of it. */
const GUARDED = new RegExp(`${DRAFT_TITLE}|(author|admin)@example|192\\.0\\.2|cheap watches`);
const ATTEMPTS: ((url: string) => Promise<Outcome>)[] = [
  (url) => post(url, 'reader', READ_DRAFT),
  (url) => get(url, 'reader', READ_DRAFT),
  (url) => post(url, 'reader', [{ query: '{ posts { title } }' }, { query: READ_DRAFT }]),
  (url) => post(url, 'reader', '{ users { email posts { title } } }'),
  (url) => post(url, 'reader', '{ users { lastAddress } }'),
  (url) => post(url, 'reader', '{ comment(id: "c3") { replyTo { ... on Post { title } } } }'),
  (url) => post(url, 'reader', '{ comment(id: "c2") { text } }'),
];

test.each(['reject', 'mask'])(
  'no guarded value is delivered through faults under load, in %s mode',
  async (mode) => {
    const sdl = readFileSync(exampleFile('supergraph.graphql'), 'utf8');
    const supergraph = join(scratch({ 'supergraph.graphql': sdl }), 'supergraph.graphql');
    const stack = await ComposeStack.create();
    const balancer = await startBalancer([]);
    const replica = { args: ['--port', '0'], env: { SUPERGRAPH: supergraph, ON_DENY: mode } };
    const processes = await Promise.all([
      stack.start('coprocessor', replica),
      stack.start('coprocessor', replica),
      stack.start('users'),
      stack.start('gateway', {
        args: ['--supergraph', supergraph],
        env: { AUTHZ_COPROCESSOR_URL: balancer.url },
      }),
      stack.start('posts'),
      stack.start('comments'),
    ]);
    const [doomed, survivor, users, { url }] = processes;
    balancer.replicas = [doomed.url, survivor.url];

    const load = startLoad(url);
    const authorReadsDraft = async () =>
      expect(await post(url, 'author', READ_DRAFT)).toEqual(
        allowed({ post: { title: DRAFT_TITLE } }),
      );
    const readLikes = async () => JSON.stringify(await post(url, 'reader', '{ posts { likes } }'));
    try {
      await authorReadsDraft();
      expect(await load.phase()).toContain('FORBIDDEN');

      expect(await load.phase(() => doomed.child.kill('SIGKILL'))).toContain(
        'INTERNAL_SERVER_ERROR',
      );
      await eventually(authorReadsDraft);

      // The draft's rule reads its author's login from this subgraph.
      users.child.kill('SIGKILL');
      await users.exited;
      // Its error arrives as the gateway words it, unless it may describe a denied value.
      expect(await load.phase()).toMatch(/Subgraph errors redacted|An error was withheld/);
      expect(JSON.stringify(await post(url, 'author', READ_DRAFT))).not.toContain(DRAFT_TITLE);
      processes.push(await stack.start('users'));
      await authorReadsDraft();

      expect(await readLikes()).toContain('"likes":0');
      writeAtomically(supergraph, sdl.replace(/likes: Int!/, '$& @authz(rules: ["IsAdmin"])'));
      await eventually(async () => expect(await readLikes()).toContain('FORBIDDEN'));
      await eventually(authorReadsDraft);
      expect(await load.phase()).toContain('FORBIDDEN');
    } finally {
      await load.stop();
      processes.forEach(({ child }) => child.kill('SIGKILL'));
    }

    expect(load.responses.length).toBeGreaterThanOrEqual(4 * REQUESTS_PER_PHASE);
    expect(load.responses.filter((response) => GUARDED.test(response))).toEqual([]);
  },
);

/** Keeps a few requests in flight until it is stopped or reaches its bounds. */
function startLoad(url: string) {
  const responses: string[] = [];
  const deadline = Date.now() + MAX_MS;
  let sent = 0;
  let stopped = false;
  const clients = Promise.allSettled(
    Array.from({ length: CLIENTS }, async () => {
      while (!stopped && sent < MAX_REQUESTS && Date.now() < deadline) {
        responses.push(JSON.stringify(await ATTEMPTS[sent++ % ATTEMPTS.length]!(url)));
      }
    }),
  );
  return {
    responses,
    /** Causes a fault, and returns the responses that follow it. */
    async phase(fault?: () => void): Promise<string> {
      const from = responses.length;
      fault?.();
      await eventually(() => expect(responses.length - from).toBeGreaterThan(REQUESTS_PER_PHASE));
      return responses.slice(from).join('\n');
    },
    async stop() {
      stopped = true;
      // The gateway itself is never touched, so it must have answered every request.
      expect((await clients).filter(({ status }) => status === 'rejected')).toEqual([]);
    },
  };
}
