import assert from 'node:assert/strict';
import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import { sign } from 'jsonwebtoken';
import { assertRejected } from './assertRejected';
import type { Graph } from './Graph';
import type { Row } from './measure';
import { overFloor, toOperation, type Operation } from './overFloor';
import { GUEST, READER } from './policies';
import { LAST_IS_FOREIGN, POSTS } from './posts';
import { Processes } from './Processes';
import { recordStages } from './recordStages';

const OPERATIONS_PER_ROUND = 200;

/** Every operation and every RS256 token is new to the server that is measured. */
export function neverSeen(name: string): Promise<Row[]> {
  const newPair = (): Record<'publicKey' | 'privateKey', KeyObject> =>
    generateKeyPairSync('rsa', { modulusLength: 2048 });
  const issuer = newPair();
  const publicKey = issuer.publicKey.export({ type: 'spki', format: 'pem' }).toString();

  let serial = 0;
  const newQuery = (): string => `
    query Page${++serial} { total list${serial}: posts(count: 10) { ...Card } }
    fragment Card on Post { id title archived }`;
  const newToken = (claims: object, key = issuer.privateKey): string =>
    `Bearer ${sign({ ...claims, jti: `t${++serial}` }, key, { algorithm: 'RS256', expiresIn: '1h' })}`;

  return Processes.during(async (processes) => {
    const settings = { jwt: { publicKey, algorithms: ['RS256'] } };
    const ours = await processes.serve(POSTS.sdl, 'POSTS_POLICY', settings);
    const floors = await processes.floors('neverSeenFloor', publicKey);
    // A later stage's payload holds an earlier one's reply, so another replica gives those first.
    const recorder = await processes.serve(POSTS.sdl, 'POSTS_POLICY', settings);

    const newOperation = async (): Promise<Operation> => {
      const query = newQuery();
      const { calls, response } = await recordStages(recorder.call, POSTS, query, newToken(READER));
      assert.equal(response, POSTS.answer(query));
      return toOperation(calls);
    };
    const rows = await overFloor({
      name,
      measure: 'CPU over floor + parse + validate + signature: all new',
      goal: 1.5,
      servers: { ours, ...floors },
      nextRound: () => Promise.all(Array.from({ length: OPERATIONS_PER_ROUND }, newOperation)),
    });

    const ask = async (graph: Graph, token: string): Promise<string> =>
      (await recordStages(ours.call, graph, newQuery(), token)).response;
    assertRejected(await ask(POSTS, newToken(GUEST)));
    assertRejected(await ask(LAST_IS_FOREIGN, newToken(READER)));
    assertRejected(await ask(POSTS, newToken(READER, newPair().privateKey)), 'UNAUTHENTICATED');
    return rows;
  });
}
